function varargout = linprog(varargin)
    % LINPROG  Solve a linear program, by HiGHS.
    %
    %   [x, fval, exitflag, output, lambda] = linprog(f, A, b, Aeq, beq, lb, ub, options)
    %   [...] = linprog(problem)
    %
    % Minimises f'*x with A*x <= b, Aeq*x = beq and lb <= x <= ub. Any argument may be [] or left
    % off the end. Vectors may be rows, and matrices sparse. An x0 before options is ignored.
    % A problem struct has the fields f, Aineq, bineq, Aeq, beq, lb, ub, options and solver.
    %
    % Results
    %   x, fval   A column and f'*x, or [] unless exitflag is 1.
    %   exitflag   1 solved
    %              0 MaxIterations or MaxTime was reached, or no answer passed the checks
    %             -1 an output function stopped the run
    %             -2 no x meets the constraints
    %             -3 f'*x falls without limit
    %   output    iterations, constrviolation, firstorderopt, algorithm and message.
    %   lambda    lower, upper, ineqlin and eqlin, with f + A'*ineqlin + Aeq'*eqlin - lower + upper = 0.
    %
    % See also intlinprog, quadprog, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('linprog', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
