function list = genpath(folder, varargin)
    % Takes the paths of Windows.
    list = builtin('genpath', fsqp_path(folder), varargin{:});
end
