function [given, watchers, nan_on, hessian, products] = fsqp_toolbox_options(solver, options, lookup)
    % The options that Python reads, and those that act in this session: the output functions, nan_on, HessianFcn
    % and the PRODUCTS, a struct with those of HessianMultiplyFcn and JacobianMultiplyFcn that are set.
    given = struct();
    watchers = {};
    nan_on = [];
    hessian = [];
    products = struct();
    if isa(options, 'fsqp_optimoptions')
        options = fsqp_given(options);
    elseif isempty(options)
        return
    elseif ~isstruct(options) || numel(options) ~= 1
        error('fsqp:input', '%s: options must come from optimoptions or optimset, or be one struct, not a %s', ...
              solver, class(options));
    end
    fields = fieldnames(options);
    contents = struct2cell(options);
    for k = find(~cellfun('isempty', contents))'
        value = contents{k};
        if any(strcmpi(fields{k}, {'OutputFcn', 'OutputFcns', 'PlotFcn', 'PlotFcns'}))
            watchers = [watchers, output_functions(value, fields{k}, lookup)];
        elseif strcmpi(fields{k}, 'nan_on')
            nan_on = value;
        elseif any(strcmpi(fields{k}, {'HessianFcn', 'HessFcn'}))
            hessian = value;
        elseif any(strcmpi(fields{k}, {'HessianMultiplyFcn', 'HessMult'}))
            products.HessianMultiplyFcn = value;
        elseif any(strcmpi(fields{k}, {'JacobianMultiplyFcn', 'JacobMult'}))
            products.JacobianMultiplyFcn = value;
        elseif any(strcmpi(fields{k}, {'variable_names', 'constraint_names'})) && (iscell(value) || isstruct(value))
            given.(fields{k}) = value;
        else
            given.(fields{k}) = plain(value);
        end
    end
end

function value = plain(value)
    % Numbers or text. Anything else is described, which does for an option that has no effect.
    if isa(value, 'string')
        value = char(value);
    elseif ~(ischar(value) || isempty(fsqp_kind(value)))
        value = fsqp_kind(value);
    end
end

function watchers = output_functions(given, label, lookup)
    if ~iscell(given)
        given = {given};
    end
    watchers = {};
    for k = 1:numel(given)
        name = given{k};
        if isa(name, 'function_handle')
            name = func2str(name);
        end
        is_built_in = strcmp(fsqp_kind(name), 'text') && ~isempty(regexp(char(name), '^@?(optim|gs)plot\w*$', 'once'));
        if ~(is_built_in || isempty(name))
            watchers{end + 1} = fsqp_function(given{k}, label, lookup);
        end
    end
end
