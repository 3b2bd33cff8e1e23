function f = fsqp_by_name(fsqp_name)
    % Stands for the handle to a copy, which only a call by name reaches. fsqp_named_by.m gives the name back.
    f = @(varargin) feval(fsqp_name, varargin{:});
end
