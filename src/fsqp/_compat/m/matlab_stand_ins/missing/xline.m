function varargout = xline(varargin)
    % A vertical line across the axes as they are now.
    [varargout{1:nargout}] = constant_line('x', varargin{:});
end
