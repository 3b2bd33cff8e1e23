function folders = fsqp_mirrored(lists)
    % The folders in these LISTS by their absolute names, each after the mirror with its rewritten files, if it has one.
    folders = {};
    for list = lists(:)'
        names = list{1};
        if any(names == ';') && ~isfolder(names)
            % The separator of Windows.
            names = strrep(names, ';', pathsep());
        end
        folders = [folders, ostrsplit(names, pathsep(), true)];
    end
    has_code = false(size(folders));
    home = fileparts(fileparts(mfilename('fullpath')));
    for k = find(fsqp_is_users_file(folders) & ~strncmp(folders, home, numel(home)))
        absolute = canonicalize_file_name(tilde_expand(fsqp_path(folders{k})));
        if ~isempty(absolute) && ~any(absolute == pathsep())
            folders{k} = absolute;
            has_code(k) = fsqp_is_users_file({absolute}) && fsqp_has_code(absolute);
        end
    end
    folders = [cell(size(folders)); folders];
    folders(1, has_code) = fsqp_ask('mirror', folders(2, has_code));
    folders = reshape(folders(~cellfun('isempty', folders)), 1, []);
end
