function varargout = lsqnonlin(varargin)
    % LSQNONLIN  Nonlinear least squares.
    %
    %   [x, resnorm, residual, exitflag, output, lambda, jacobian] = lsqnonlin(fun, x0, lb, ub, options, p1, ...)
    %   [...] = lsqnonlin(fun, x0, lb, ub, A, b, Aeq, beq, nonlcon, options)
    %   [...] = lsqnonlin(problem)
    %
    % Finds a local minimum of the sum of the squares of the entries of fun(x). The constraints
    % are those of fmincon. With the option SpecifyObjectiveGradient (Jacobian), [F, J] = fun(x)
    % gives a row of derivatives for each entry of F. Without it, JacobPattern may mark where J
    % is not zero, which saves calls.
    %
    % Results
    %   residual  fun(x), in its own shape. resnorm is its sum of squares.
    %   exitflag   1 solved
    %              2 no further progress, at a point that may be a minimum; output.message tells why
    %              0 a limit was reached, or no minimum could be confirmed
    %             -1 an output function stopped the run
    %             -2 no feasible point was found
    %   output    iterations, funcCount, constrviolation, stepsize, firstorderopt, algorithm, message.
    %   lambda    As in fmincon. The multipliers are those of resnorm/2.
    %   jacobian  Sparse, with a row for each residual.
    %
    % See also lsqcurvefit, lsqlin, fmincon, MultiStart, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('lsqnonlin', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
