function varargout = fmesh(varargin)
    % The mesh of f(x, y).
    [varargout{1:nargout}] = fsurf(varargin{:}, 'facecolor', 'w', 'edgecolor', 'flat');
end
