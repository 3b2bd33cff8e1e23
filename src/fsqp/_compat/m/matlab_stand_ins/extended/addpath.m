function varargout = addpath(varargin)
    % Takes the paths of Windows, and brings in the rewritten copies of each folder's files.
    is_folder = cellfun(@(one) ischar(one) && ~any(strcmp(one, {'-begin', '-end', '-frozen'})), varargin);
    folders = fsqp_mirrored(varargin(is_folder));
    options = varargin(~is_folder & ~strcmp(varargin, '-frozen'));
    if isempty(folders)
        folders = varargin(is_folder);
    end
    [varargout{1:nargout}] = builtin('addpath', folders{:}, options{:});
end
