function varargout = path(varargin)
    % The old way to add a folder, path(path, folder), brings in its rewritten copies too.
    if nargin > 0 && iscellstr(varargin)
        present = ostrsplit(builtin('path'), pathsep());
        folders = ostrsplit(strjoin(varargin, pathsep()), pathsep(), true);
        for k = find(~ismember(folders, present))
            folders{k} = strjoin(fsqp_mirrored(folders(k)), pathsep());
        end
        varargin = {strjoin(folders, pathsep())};
    end
    [varargout{1:nargout}] = builtin('path', varargin{:});
end
