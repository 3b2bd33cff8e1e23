function f = fsqp_handle(name)
    % A file of its own, so that no local function can take the place of the user's function of that name.
    % A leading @ marks a copy, which only a call by name reaches.
    if name(1) == '@'
        fsqp_name = name(2:end);
        f = @(varargin) feval(fsqp_name, varargin{:});
    else
        f = str2func(name);
    end
end
