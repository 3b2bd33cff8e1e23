function [names, values, fun, nonlcon, options, extra] = fsqp_toolbox_arguments(solver, given)
    % Sort the arguments of a toolbox door. VALUES are the numeric ones, with x0 first.
    names = {'x0', 'A', 'b', 'Aeq', 'beq', 'lb', 'ub'};
    if strcmp(solver, 'fgoalattain')
        names = [names(1), {'goal', 'weight'}, names(2:end)];
    end
    count = numel(names) + 3;
    if numel(given) == 1 && isstruct(given{1})
        given = from_problem(solver, given{1}, names);
    elseif numel(given) < 2
        error('fsqp:input', '%s: give at least fun and x0, or one problem struct. See help %s', solver, solver);
    end
    given(end + 1:count) = {[]};
    fun = given{1};
    values = given(2:count - 2);
    nonlcon = given{count - 1};
    options = given{count};
    extra = given(count + 1:end);
    if isnumeric(fun) && isempty(fun) || ischar(fun) && isempty(fun)
        error('fsqp:input', '%s: fun is missing: give the objective as a handle or a name', solver);
    end
    for k = find(~cellfun('isempty', values))
        if ~(isnumeric(values{k}) && isreal(values{k}) || islogical(values{k}))
            error('fsqp:input', '%s: %s must be real and numeric, not %s', solver, names{k}, fsqp_kind(values{k}));
        end
        values{k} = full(values{k});
    end
end

function given = from_problem(solver, problem, names)
    if isfield(problem, 'solver') && ~strcmpi(problem.solver, solver)
        error('fsqp:input', '%s: the problem''s solver is ''%s''', solver, char(problem.solver));
    end
    fields = [{'objective'}, regexprep(names, '^([Ab])$', '$1ineq'), {'nonlcon', 'options'}];
    present = fieldnames(problem);
    given = cell(size(fields));
    for k = 1:numel(present)
        value = problem.(present{k});
        place = strcmpi(fields, present{k});
        if any(place)
            given{place} = value;
        elseif ~(isempty(value) || any(strcmpi(present{k}, {'solver', 'rngstate'})))
            % A constraint under a wrong name would otherwise be dropped in silence.
            warning('fsqp:ignored', '%s: the problem''s field %s is ignored. The fields are %s', ...
                    solver, present{k}, strjoin(fields, ', '));
        end
    end
end
