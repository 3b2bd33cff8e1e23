function varargout = fcontour(varargin)
    % The contours of f(x, y).
    [x, y, z, pairs] = sampled(varargin{:});
    [~, handle] = contour(x, y, z);
    set_known('fcontour', handle, pairs);
    varargout = repmat({handle}, 1, nargout);
end
