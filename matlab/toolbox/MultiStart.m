function made = MultiStart(varargin)
    % MULTISTART  Run a local solver from many starts.
    %
    %   ms = MultiStart(name, value, ...)
    %   [x, fval, exitflag, output, solutions] = run(ms, problem, k)
    %
    % problem comes from createOptimProblem. k is the number of starts: x0, and k - 1 points that
    % are spread over the bounds. Or k is a RandomStartPointSet, a CustomStartPointSet, or a cell
    % of such sets.
    %
    % Properties, which a dot reads and sets too
    %   Display            'off', 'final' or 'iter'
    %   StartPointsToRun   'all', 'bounds' or 'bounds-ineqs': skip the starts that break these
    %   XTolerance, FunctionTolerance   Minima that agree in both, relatively, count as one.
    %   MaxTime            In seconds. It is tested after each local run.
    %   OutputFcn, PlotFcn stop = f(optimValues, state), with the fields bestx, bestfval,
    %                      funccount, localrunindex and localsolution.
    %   seed               Makes the starts repeatable. Without it they follow the state of rand.
    %
    % Results
    %   exitflag   1 every local run converged
    %              2 some did
    %              0 none did, and some reached a limit
    %             -1 an output function stopped the search
    %             -2 no feasible point was found
    %             -5 MaxTime was reached
    %             -8 none converged for another reason
    %   output     funcCount, localSolverTotal, localSolverSuccess, localSolverIncomplete,
    %              localSolverNoSolution and message.
    %   solutions  The distinct minima, the best first, with X, Fval, Exitflag, Output and X0.
    %
    % See also GlobalSearch, createOptimProblem, RandomStartPointSet, CustomStartPointSet.

    fsqp_reach();
    made = fsqp_search('MultiStart', varargin);
end
