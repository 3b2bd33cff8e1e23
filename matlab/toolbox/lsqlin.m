function varargout = lsqlin(varargin)
    % LSQLIN  Linear least squares under linear constraints.
    %
    %   [x, resnorm, residual, exitflag, output, lambda] = lsqlin(C, d, A, b, Aeq, beq, lb, ub, x0, options)
    %   [...] = lsqlin(problem)
    %
    % Minimises the sum of the squares of C*x - d under the constraints of linprog. x0 is not needed.
    %
    % Results
    %   x         A column. With a flag below 1 it is only the last point that was tried.
    %   residual  C*x - d. resnorm is its sum of squares.
    %   exitflag  1, 0, -1 or -2, as in linprog.
    %   output, lambda   As in linprog. The multipliers are those of resnorm/2.
    %
    % See also quadprog, lsqnonlin, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('lsqlin', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
