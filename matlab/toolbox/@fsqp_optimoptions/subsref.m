function varargout = subsref(options, index)
    if ~strcmp(index(1).type, '.')
        error('fsqp:input', 'optimoptions: name an option after a dot, as in options.Display');
    end
    place = fsqp_place(options, index(1).subs);
    name = options.table.names{place};
    value = options.table.defaults{place};
    if isfield(options.given, name) && ~isempty(options.given.(name))
        value = options.given.(name);
    end
    if numel(index) > 1
        value = subsref(value, index(2:end));
    end
    varargout = {value};
end
