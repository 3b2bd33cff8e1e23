function answer = isprop(options, name)
    answer = any(strcmp(name, options.table.spellings));
end
