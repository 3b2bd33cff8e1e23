function search = subsasgn(search, index, value)
    earlier = subsref(search, index(1));
    if strcmp(search.kind, 'CustomStartPointSet')
        error('fsqp:input', 'CustomStartPointSet: its properties follow from its points. Make a new set');
    elseif numel(index) > 1
        value = subsasgn(earlier, index(2:end), value);
    end
    search.properties.(fsqp_property(search, index(1).subs)) = value;
end
