function varargout = pause(varargin)
    % Nobody is there to press a key.
    if nargin > 0 && ~isequal(varargin{1}, Inf)
        [varargout{1:nargout}] = builtin('pause', varargin{:});
    end
end
