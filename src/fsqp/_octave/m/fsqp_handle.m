function f = fsqp_handle(name)
    % A file of its own, so that no local function can stand in for the user's function of that name.
    f = str2func(name);
end
