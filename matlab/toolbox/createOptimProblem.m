function problem = createOptimProblem(solver, varargin)
    % CREATEOPTIMPROBLEM  A problem struct for MultiStart, GlobalSearch or the solver itself.
    %
    %   problem = createOptimProblem(solver, name, value, ...)
    %
    % solver is 'fmincon', 'fminunc', 'lsqnonlin' or 'lsqcurvefit'. The names are those of its
    % arguments: objective, x0, Aineq, bineq, Aeq, beq, lb, ub, nonlcon, xdata, ydata and options.
    %
    % See also MultiStart, GlobalSearch.

    fsqp_reach();
    table = fsqp_toolbox('solvers');
    if nargin > 0 && isa(solver, 'function_handle')
        solver = func2str(solver);
    end
    if nargin == 0 || ~any(strcmpi(solver, table.MultiStart.solvers))
        error('fsqp:input', 'createOptimProblem: first name one of %s', strjoin(table.MultiStart.solvers, ', '));
    elseif mod(numel(varargin), 2) || ~all(cellfun(@(name) ischar(name) || isa(name, 'string'), varargin(1:2:end)))
        error('fsqp:input', 'createOptimProblem: after the solver, names and values must come in pairs');
    end
    solver = lower(char(solver));
    names = table.(solver).forms{1};
    fields = regexprep(names(~strcmp(names, '...')), {'^([Ab])$', '^fun$'}, {'$1ineq', 'objective'});
    problem = cell2struct(cell(size(fields)), fields, 2);
    problem.solver = solver;
    for pair = reshape(varargin, 2, [])
        place = strcmpi(pair{1}, fields);
        if ~any(place)
            error('fsqp:input', 'createOptimProblem: a problem for %s has no ''%s''. It has %s', ...
                  solver, char(pair{1}), strjoin(fields, ', '));
        end
        problem.(fields{place}) = pair{2};
    end
    if isempty(problem.options)
        problem.options = optimoptions(solver);
    end
end
