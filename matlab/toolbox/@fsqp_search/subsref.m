function varargout = subsref(search, index)
    if ~strcmp(index(1).type, '.')
        error('fsqp:input', '%s: name a property after a dot', search.kind);
    elseif any(strcmp(index(1).subs, {'run', 'list'}))
        inputs = {};
        if numel(index) > 1
            inputs = index(2).subs;
        end
        % Octave does not tell this function how many results are wanted, so it gives them all.
        varargout = cell(1, 1 + 4 * strcmp(index(1).subs, 'run'));
        [varargout{:}] = feval(index(1).subs, search, inputs{:});
        return
    end
    value = search.properties.(fsqp_property(search, index(1).subs));
    if numel(index) > 1
        value = subsref(value, index(2:end));
    end
    varargout = {value};
end
