function names = fieldnames(options)
    names = unique(options.table.names(:));
end
