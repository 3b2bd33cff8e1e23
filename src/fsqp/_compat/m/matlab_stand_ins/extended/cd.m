function varargout = cd(varargin)
    % Keeps the user's functions in reach through a change of folder.
    if nargin > 0
        fsqp_anchor_path();
        fsqp_enter();
    end
    [varargout{1:nargout}] = builtin('cd', varargin{:});
end
