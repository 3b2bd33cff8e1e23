function varargout = yline(varargin)
    % A horizontal line across the axes as they are now.
    [varargout{1:nargout}] = constant_line('y', varargin{:});
end
