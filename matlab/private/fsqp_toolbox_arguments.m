function [named, extra] = fsqp_toolbox_arguments(solver, spec, given)
    % The arguments GIVEN as a struct with a field for each that SOLVER has, and the further ones for its functions.
    % SPEC is the solver's part of the table. binding.py sorts the arguments of a Python call the same way.
    names = spec.forms{1}(~strcmp(spec.forms{1}, '...'));
    named = cell2struct(cell(size(names)), names, 2);
    extra = {};
    required = names(1:str2double(spec.required{1}));
    if numel(given) == 1 && isstruct(given{1})
        named = from_problem(solver, given{1}, named);
    elseif numel(given) < numel(required)
        listed = regexprep(strjoin(required, ', '), ', (\w+)$', ' and $1');
        error('fsqp:input', '%s: give at least %s, or one problem struct. See help %s', solver, listed, solver);
    else
        names = fitting_form(solver, spec.forms, given);
        for k = 1:min(numel(names), numel(given))
            named.(names{k}) = given{k};
        end
        extra = given(numel(names) + 1:end);
    end
    if isfield(named, 'fun') && (isnumeric(named.fun) || ischar(named.fun)) && isempty(named.fun)
        error('fsqp:input', '%s: fun is missing: give the objective as a handle or a name', solver);
    end
end

function chosen = fitting_form(solver, forms, given)
    % The names in the first form that fits the arguments. If none fits, the first that is long enough tells why.
    chosen = {};
    for form = forms
        names = form{1}(~strcmp(form{1}, '...'));
        if numel(given) > numel(names) && numel(names) == numel(form{1})
            continue
        elseif numel(forms) == 1 || fits(names, given)
            chosen = names;
            return
        elseif isempty(chosen)
            chosen = names;
        end
    end
    if isempty(chosen)
        error('fsqp:input', '%s: it takes at most %d arguments, but got %d. See help %s', ...
              solver, max(cellfun('prodofsize', forms)), numel(given), solver);
    end
end

function answer = fits(names, given)
    count = min(numel(names), numel(given));
    is_present = ~cellfun('isempty', given(1:count)) & ~strcmp(names(1:count), 'xdata');
    names = names(is_present);
    is_options = cellfun(@(value) isstruct(value) || isa(value, 'fsqp_optimoptions'), given(is_present));
    has = ismember({'A', 'b', 'Aeq', 'beq'}, names);
    answer = all(is_options == strcmp(names, 'options')) && has(1) == has(2) && has(3) == has(4);
end

function named = from_problem(solver, problem, named)
    if isfield(problem, 'solver') && ~strcmpi(problem.solver, solver)
        error('fsqp:input', '%s: the problem''s solver is ''%s''', solver, char(problem.solver));
    end
    names = fieldnames(named)';
    fields = regexprep(names, {'^([Ab])$', '^fun$'}, {'$1ineq', 'objective'});
    present = fieldnames(problem);
    for k = 1:numel(present)
        value = problem.(present{k});
        place = strcmpi(fields, present{k}) | strcmp(names, present{k});
        if isempty(value) || any(strcmpi(present{k}, {'solver', 'rngstate'}))
            continue
        elseif any(place)
            named.(names{place}) = value;
        elseif ~strcmp(present{k}, 'x0')
            % A constraint under a wrong name would otherwise be dropped in silence. linprog has no use for a start.
            warning('fsqp:ignored', '%s: the problem''s field %s is ignored. The fields are %s', ...
                    solver, present{k}, strjoin(fields, ', '));
        end
    end
end
