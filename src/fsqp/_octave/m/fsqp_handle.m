function f = fsqp_handle(fsqp_name)
    % A file of its own, so that no local function can take the place of the user's function of that name.
    % A leading @ marks a copy, which only a call by name reaches.
    if fsqp_name(1) == '@'
        f = fsqp_by_name(fsqp_name(2:end));
    else
        f = builtin('str2func', fsqp_name);
    end
end
