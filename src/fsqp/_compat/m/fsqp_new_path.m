function name = fsqp_new_path(name)
    % As fsqp_path, for a file that is to be written. One whose name differs only by case is not overwritten.
    if ischar(name) && any(name == '\' | name == '/') && isempty(stat(name))
        last = find(name == '\' | name == '/', 1, 'last');
        name = [fsqp_path(name(1:last)), name(last + 1:end)];
    end
end
