function results = fsqp_toolbox_solve(solver, given, lookup, search)
    % One call of SOLVER with the arguments GIVEN. _serve/toolbox.py answers it.
    % SEARCH is [], or a struct that describes a search from many starts and those starts.
    solvers = fsqp_toolbox_table();
    [named, extra] = fsqp_toolbox_arguments(solver, solvers.(solver), given);
    [options, watchers, nan_on, hessian, products] = fsqp_toolbox_options(solver, named.options, lookup);
    if isfield(solvers.(solver), 'products') && isfield(products, solvers.(solver).products{1})
        option = solvers.(solver).products{1};
        if isfield(named, 'fun')
            named.fun = fsqp_toolbox_function(named.fun, 'fun', lookup, numel(extra), []);
        end
        named = fsqp_toolbox_products(solver, named, option, fsqp_function(products.(option), option, lookup));
    end
    % What this session needs to answer the child's messages.
    call = struct('name', solver, 'shape', [0, 0], 'extra', {extra}, 'watchers', {{watchers, {}}}, ...
                  'functions', {{}}, 'inputs', {{}}, 'goes_on_after_errors', ~isempty(search));
    request = struct('solver', solver, 'options', options, 'arguments', struct(), 'functions', {{}});
    names = fieldnames(named)';
    for name = names(~cellfun('isempty', struct2cell(named))' | strcmp(names, 'xdata'))
        value = named.(name{1});
        if any(strcmp(name{1}, {'fun', 'nonlcon', 'seminfcon'}))
            f = fsqp_toolbox_function(value, name{1}, lookup, numel(extra), nan_on);
            if ~isnumeric(f)
                request.functions{end + 1} = name{1};
                call.functions{end + 1} = f;
                call.inputs{end + 1} = extra;
            end
        elseif strcmp(name{1}, 'xdata')
            % It may be of any class, and only fun, which comes first, reads it.
            call.inputs{1} = [{value}, extra];
        elseif ~strcmp(name{1}, 'options')
            if ~(isnumeric(value) && isreal(value) || islogical(value))
                error('fsqp:input', '%s: %s must be real and numeric, not %s', solver, name{1}, fsqp_kind(value));
            elseif islogical(value) && strcmp(name{1}, 'intcon')
                value = find(value);
            end
            request.arguments.(name{1}) = value;
        end
    end
    if strcmp(solver, 'fmincon') && ~isempty(hessian)
        f = fsqp_toolbox_hessian(hessian, lookup, nan_on);
        if ~isnumeric(f)
            request.functions{end + 1} = 'HessianFcn';
            call.functions{end + 1} = f;
            call.inputs{end + 1} = extra;
        end
    end
    if ~isempty(call.functions)
        call.shape = size(named.x0);
    end
    if ~isempty(search)
        [search.object.properties, call.watchers{2}] = fsqp_toolbox_options(solver, search.object.properties, lookup);
        request.search = search;
        call.name = search.object.kind;
    end
    request.watchers = ~cellfun('isempty', call.watchers);
    items = fsqp_converse({'toolbox', fsqp_text(pwd()), fsqp_encode(request)}, [], [], call);
    results = fsqp_decode(items{1});
end
