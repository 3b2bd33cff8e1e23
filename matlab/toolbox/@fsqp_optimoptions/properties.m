function names = properties(options)
    names = unique(options.table.names(:));
end
