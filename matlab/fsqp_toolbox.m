function results = fsqp_toolbox(solver, given)
    % Private to fsqp: what the files in the folder toolbox share. Only a file here can reach the bridge.
    %
    % GIVEN holds the arguments of SOLVER, and RESULTS all its results.
    persistent handed_over
    if nargin == 1 && ~ischar(solver)
        % A handle that finds the caller's functions. As a result of evalin it would also end up in the caller's ans.
        handed_over = solver;
        return
    end
    lookup = handed_over;
    handed_over = [];
    if nargin == 1 && strcmp(solver, 'lookup')
        % For fsqp.m.
        results = lookup;
        return
    elseif nargin == 1
        % 'table' is for optimoptions. 'defaults' is how Octave's optimset learns names.
        results = fsqp_option_table(strcmp(solver, 'defaults'));
        return
    elseif numel(given) == 1 && strcmp(given{1}, 'defaults')
        [~, defaults] = fsqp_option_table(false);
        results = {defaults};
        return
    end
    [names, values, fun, nonlcon, options, extra] = fsqp_toolbox_arguments(solver, given);
    [option_names, option_values, watchers, nan_on] = fsqp_toolbox_options(solver, options, lookup);
    door.name = solver;
    door.shape = size(values{1});
    door.extra = extra;
    door.watchers = watchers;
    door.functions = {fsqp_toolbox_function(fun, 'fun', lookup, numel(extra), nan_on), ...
                      fsqp_toolbox_function(nonlcon, 'nonlcon', lookup, numel(extra), nan_on)};

    names = [option_names, names];
    values = [option_values, values];
    is_given = ~cellfun('isempty', values);
    values = values(is_given);
    counts = [~isnumeric(door.functions{2}), ~isempty(watchers), numel(option_names)];
    request = [{'toolbox', solver, fsqp_text(pwd()), sprintf('%s ', names{is_given}), counts, ...
                cellfun('size', values, 1), cellfun('isclass', values, 'char')}, values];
    for k = find(request{7})
        request{7 + k} = fsqp_text(values{k});
    end
    items = fsqp_converse(request, [], [], door);

    [x, fval, rows, level, exitflag, grad, hessian] = items{1:7};
    x = reshape(x, door.shape);
    if isempty(fval)
        [fval, level, grad, hessian] = deal([]);
    else
        fval = reshape(fval, rows, []);
        hessian = reshape(hessian, numel(x), []);
    end
    lambda = cell2struct(items(8:13), {'lower', 'upper', 'ineqlin', 'eqlin', 'ineqnonlin', 'eqnonlin'}, 2);
    output = cell2struct([items(14:20), {char(items{21}'), fsqp_text(items{22})}], ...
                         {'iterations', 'funcCount', 'constrviolation', 'stepsize', 'firstorderopt', ...
                          'noise', 'nfail', 'algorithm', 'message'}, 2);
    if strcmp(solver, 'fmincon')
        results = {x, fval, exitflag, output, lambda, grad, hessian};
    else
        results = {x, fval, level, exitflag, output, lambda};
    end
end
