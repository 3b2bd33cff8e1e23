function varargout = fsurf(varargin)
    % The surface of f(x, y).
    [x, y, z, pairs] = sampled(varargin{:});
    handle = surf(x, y, z);
    set_known('fsurf', handle, pairs);
    varargout = repmat({handle}, 1, nargout);
end
