function answer = fsqp_is_users_file(paths)
    % For each of these files or folders, whether it holds the user's code or a copy of that.
    answer = ~cellfun('isempty', paths);
    paths = cellfun(@(one) [one filesep()], paths, 'UniformOutput', false);
    for other = fsqp_not_users()
        answer = answer & ~strncmp(paths, other{1}, numel(other{1}));
    end
end
