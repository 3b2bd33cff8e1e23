function options = fsqp_set(options, pairs)
    % Set the options in PAIRS, which has one column for each name and its value.
    for pair = pairs
        options.given.(options.table.names{fsqp_place(options, pair{1})}) = pair{2};
    end
end
