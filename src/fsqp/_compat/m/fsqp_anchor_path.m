function fsqp_anchor_path()
    % Give each folder on the path its absolute name, as MATLAB does. After cd, Octave drops one with a relative name.
    % In the user's folder any name may be taken, hence `builtin`.
    folders = regexp(builtin('path'), ['[^' pathsep() ']+'], 'match');
    folders(strcmp(folders, '.')) = [];
    relative = find(~cellfun(@is_absolute_filename, folders));
    if ~builtin('isempty', relative)
        warning('off', 'Octave:shadowed-function', 'local');
        warning('off', 'Octave:addpath-pkg', 'local');
        builtin('rmpath', folders{relative});
        folders(relative) = cellfun(@make_absolute_filename, folders(relative), 'UniformOutput', false);
        builtin('addpath', folders{1:relative(end)});
    end
end
