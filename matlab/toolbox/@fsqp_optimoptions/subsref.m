function varargout = subsref(options, index)
    if ~strcmp(index(1).type, '.')
        error('fsqp:input', 'optimoptions: name an option after a dot, as in options.Display');
    end
    place = fsqp_place(options, index(1).subs);
    value = optimget(options, options.table.names{place}, options.table.defaults{place});
    if numel(index) > 1
        value = subsref(value, index(2:end));
    end
    varargout = {value};
end
