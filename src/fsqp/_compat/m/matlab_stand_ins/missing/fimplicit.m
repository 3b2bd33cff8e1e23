function varargout = fimplicit(varargin)
    % The zeros of f(x, y).
    [x, y, z, pairs] = sampled(varargin{:});
    [~, handle] = contour(x, y, z, [0, 0]);
    set_known('fimplicit', handle, pairs);
    varargout = repmat({handle}, 1, nargout);
end
