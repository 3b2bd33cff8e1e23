function [x, fval, exitflag, output, solutions] = run(search, problem, starts)
    % RUN  Run a search from many starts. See help MultiStart and help GlobalSearch.
    table = fsqp_toolbox('solvers');
    if ~(isobject(search) && isfield(table, search.kind) && isfield(table.(search.kind), 'solvers'))
        error('fsqp:input', 'run: first give a MultiStart or a GlobalSearch');
    end
    solvers = table.(search.kind).solvers;
    if nargin < 2 || ~isfield(problem, 'solver') || ~any(strcmpi(problem.solver, solvers))
        error('fsqp:input', '%s: give a problem from createOptimProblem, for one of %s', ...
              search.kind, strjoin(solvers, ', '));
    elseif nargin < 3
        starts = {};
    elseif ~iscell(starts)
        starts = {starts};
    end
    for k = 1:numel(starts)
        if isa(starts{k}, 'fsqp_search')
            starts{k} = fsqp_described(starts{k});
        elseif ~(isnumeric(starts{k}) && isreal(starts{k}))
            error('fsqp:input', '%s: give a number of starts or a set of start points, not a %s', ...
                  search.kind, class(starts{k}));
        end
    end
    described = struct('object', fsqp_described(search), 'starts', {starts});
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox(lower(char(problem.solver)), {problem}, described);
    [x, fval, exitflag, output, solutions] = results{:};
    solutions = [solutions{:}];
    if isempty(solutions)
        solutions = struct('X', {}, 'Fval', {}, 'Exitflag', {}, 'Output', {}, 'X0', {});
    end
end
