function varargout = fseminf(varargin)
    % FSEMINF  Minimise under constraints that must hold over a whole interval or rectangle, by feasible SQP.
    %
    %   [x, fval, exitflag, output, lambda] = ...
    %       fseminf(fun, x0, ntheta, seminfcon, A, b, Aeq, beq, lb, ub, options, p1, p2, ...)
    %   [...] = fseminf(problem)
    %
    % [c, ceq, K1, ..., Kntheta, S] = seminfcon(x, S) gives the constraints c <= 0 and ceq = 0 of
    % fmincon, and ntheta more of the form K(x, w) <= 0 for all w. Each K holds samples over an even
    % grid of w: a vector for an interval, a matrix for a rectangle. Row i of S holds the spacings
    % of Ki. At the first call S is NaN, and seminfcon returns the spacings to begin with:
    %
    %   if isnan(S(1, 1)), S = [0.1, 0]; end
    %   w = 0:S(1, 1):pi;
    %   K1 = x(1)*sin(w) + x(2)*cos(w) - 1;
    %
    % Later calls get a finer S. The peaks between the samples are found by interpolation, and held
    % too. If seminfcon ignores S, they are only as exact as its grid allows.
    %
    % The other arguments and results are those of fmincon, except that exitflag is 4 in place of 2.
    %
    % See also fmincon, fminimax, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('fseminf', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
