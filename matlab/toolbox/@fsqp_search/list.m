function points = list(starts, problem)
    % LIST  The points of a set of start points, with a row for each. See help RandomStartPointSet.
    if strcmp(starts.kind, 'CustomStartPointSet')
        points = starts.points;
        return
    elseif ~strcmp(starts.kind, 'RandomStartPointSet') || nargin < 2 || ~isfield(problem, 'solver')
        error('fsqp:input', 'list: give a set of start points, and a problem from createOptimProblem');
    end
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox(char(problem.solver), {problem}, struct('object', fsqp_described(starts)));
    points = results{1};
end
