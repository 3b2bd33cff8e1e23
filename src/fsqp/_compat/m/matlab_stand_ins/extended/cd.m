function varargout = cd(varargin)
    % Takes the paths of Windows, and keeps the user's functions in reach through a change of folder.
    if nargin > 0
        fsqp_anchor_path();
        fsqp_enter();
        varargin{1} = fsqp_path(varargin{1});
    end
    [varargout{1:nargout}] = builtin('cd', varargin{:});
    if nargin > 0
        fsqp_visit();
    end
end
