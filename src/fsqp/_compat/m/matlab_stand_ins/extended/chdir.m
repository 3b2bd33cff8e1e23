function varargout = chdir(varargin)
    % The other name of cd.
    [varargout{1:nargout}] = cd(varargin{:});
end
