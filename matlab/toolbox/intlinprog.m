function varargout = intlinprog(varargin)
    % INTLINPROG  Solve a linear program in which some variables are whole numbers, by HiGHS.
    %
    %   [x, fval, exitflag, output] = intlinprog(f, intcon, A, b, Aeq, beq, lb, ub, x0, options)
    %   [...] = intlinprog(f, intcon, A, b, Aeq, beq, lb, ub, options)
    %   [...] = intlinprog(problem)
    %
    % intcon lists the variables that are whole numbers. They come back exactly so. A feasible x0
    % is returned if a limit ends the search before it finds a better point. The other arguments
    % are those of linprog.
    %
    % Results
    %   exitflag   1 solved, to RelativeGapTolerance or AbsoluteGapTolerance (both 1e-6)
    %              2 x is feasible, but may not be the best, as when MaxTime or MaxNodes is reached
    %              0 no feasible point was found before such a limit
    %             -1, -2, -3 as in linprog
    %   output    relativegap (in percent), absolutegap, numfeaspoints, numnodes, constrviolation,
    %             algorithm and message.
    %
    % See also linprog, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('intlinprog', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
