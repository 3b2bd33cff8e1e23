function varargout = rmpath(varargin)
    % Takes a folder's rewritten copies off the path with it.
    if iscellstr(varargin) && ~all(cellfun('isempty', varargin))
        present = ostrsplit(builtin('path'), pathsep());
        if ~all(ismember(varargin, present) & ~strncmp(varargin, filesep(), 1))
            varargin = fsqp_mirrored(varargin);
        end
        is_absent_mirror = ~cellfun('isempty', strfind(varargin, '/mirror-')) & ~ismember(varargin, present);
        varargin(is_absent_mirror) = [];
    end
    [varargout{1:nargout}] = builtin('rmpath', varargin{:});
end
