function varargout = fmincon(varargin)
    % FMINCON  Minimise a smooth function under constraints, by feasible SQP.
    %
    %   [x, fval, exitflag, output, lambda, grad, hessian] = ...
    %       fmincon(fun, x0, A, b, Aeq, beq, lb, ub, nonlcon, options, p1, p2, ...)
    %   [...] = fmincon(problem)
    %
    % Finds a local minimum of fun(x) with A*x(:) <= b, Aeq*x(:) = beq, lb <= x <= ub, c <= 0 and
    % ceq = 0, where [c, ceq] = nonlcon(x). Any argument after x0 may be [] or left off the end.
    %
    % Arguments
    %   fun      A handle, a name, an inline function or an expression in x. With the option
    %            SpecifyObjectiveGradient, [f, g] = fun(x) gives the gradient too.
    %   x0       The start. The functions get x in its shape. If it breaks an inequality, a point
    %            that breaks none is found first, and every later iterate keeps to them.
    %   nonlcon  With the option SpecifyConstraintGradient, [c, ceq, GC, GCeq] = nonlcon(x) gives
    %            one column of derivatives for each constraint.
    %   options  From optimoptions or optimset, or a struct. See help optimoptions.
    %   p1, ...  Further arguments of fun and nonlcon.
    %   problem  A struct with the fields objective, x0, Aineq, bineq, Aeq, beq, lb, ub, nonlcon,
    %            options and solver.
    %
    % Results
    %   exitflag   1 solved
    %              2 no further progress, at a feasible point that may be a minimum
    %              0 a limit was reached, or the run failed; output.message tells which
    %             -1 an output function stopped the run
    %             -2 no feasible point was found
    %             -3 the objective fell below ObjectiveLimit, or falls without limit
    %   output   iterations, funcCount, constrviolation, stepsize, firstorderopt, noise, nfail,
    %            algorithm, message and bestfeasible: the lowest feasible iterate, or [].
    %   lambda   The multipliers in the Lagrangian f + lambda'*c: lower, upper, ineqlin, eqlin,
    %            ineqnonlin and eqnonlin.
    %   grad     The gradient of fun at x.
    %   hessian  The estimate of the Lagrangian's Hessian. It is sparse beyond 5,000 variables.
    %
    % This is the fmincon of the package fsqp, so its iterates are not MATLAB's. After an error or
    % Ctrl-C, "global fsqp_x" holds the last feasible iterate.
    %
    % See also fminimax, fgoalattain, fseminf, MultiStart, optimoptions, fsqp.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('fmincon', varargin);
    if nargout > 6 && size(results{7}, 1) <= 5000
        % The sparse step's matrix is made full only on request, and only at a size that the dense steps allow.
        results{7} = full(results{7});
    end
    varargout = results(1:min(max(nargout, 1), end));
end
