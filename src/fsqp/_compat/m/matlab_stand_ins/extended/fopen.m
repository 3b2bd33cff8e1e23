function varargout = fopen(name, varargin)
    % Takes the paths of Windows.
    if nargin > 1 && ~strncmp(varargin{1}, 'r', 1)
        name = fsqp_new_path(name);
    elseif ~strcmp(name, 'all')
        name = fsqp_path(name);
    end
    [varargout{1:max(nargout, 1)}] = builtin('fopen', name, varargin{:});
end
