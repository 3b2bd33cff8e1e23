function made = GlobalSearch(varargin)
    % GLOBALSEARCH  Run fmincon from the most promising of many trial points.
    %
    %   gs = GlobalSearch(name, value, ...)
    %   [x, fval, exitflag, output, solutions] = run(gs, problem)
    %
    % The functions are evaluated at NumTrialPoints (1000) points that are spread over the bounds.
    % fmincon then runs from x0, and from the best of the points that are better than their neighbours.
    % The other properties and the results are those of MultiStart. NumStageOnePoints,
    % BasinRadiusFactor, DistanceThresholdFactor, MaxWaitCycle and PenaltyThresholdFactor have no effect.
    %
    % See also MultiStart, createOptimProblem.

    fsqp_reach();
    made = fsqp_search('GlobalSearch', varargin);
end
