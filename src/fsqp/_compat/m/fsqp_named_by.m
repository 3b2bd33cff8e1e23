function name = fsqp_named_by(f)
    % The name behind a handle of fsqp_by_name.m, or ''.
    name = '';
    if strncmp(builtin('func2str', f), '@(varargin) feval (fsqp_name,', 29)
        name = functions(f).workspace{1}.fsqp_name;
    end
end
