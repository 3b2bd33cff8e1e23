function place = fsqp_place(options, name)
    % Where the table has NAME. The start of a name will do, if it fits only one option.
    name = char(name);
    place = find(strcmpi(name, options.table.spellings));
    if isempty(place)
        place = find(strncmpi(name, options.table.spellings, max(numel(name), 1)));
        if isfield(options.table, 'common') && any(place <= options.table.common)
            place = place(place <= options.table.common);
        end
        if isempty(place) || ~all(strcmp(options.table.names(place), options.table.names{place(1)}))
            error('fsqp:input', 'optimoptions: there is no option ''%s''. See help optimoptions', name);
        end
        place = place(1);
    end
end
