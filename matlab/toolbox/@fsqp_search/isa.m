function answer = isa(search, name)
    answer = strcmp(name, 'fsqp_search') | strcmp(name, search.kind);
end
