function varargout = fmesh(varargin)
    % The mesh of f(x, y).
    [x, y, z, pairs] = sampled(varargin{:});
    handle = mesh(x, y, z);
    set_known(handle, pairs);
    varargout = repmat({handle}, 1, nargout);
end
