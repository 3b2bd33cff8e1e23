function name = fsqp_path(name)
    % The file that Windows would mean by NAME: a backslash parts folders, and case does not matter.
    % A name that exists as it is stays, and so does the case of a file that is yet to be made.
    if ispc() || ~ischar(name) || size(name, 1) ~= 1 || ~isempty(stat(name))
        return
    end
    name = strrep(name, '\', '/');
    parts = ostrsplit(name, '/');
    for k = find(~cellfun('isempty', parts))
        folder = merge(k == 1, './', strjoin([parts(1:k - 1), {''}], '/'));
        if isempty(stat([folder parts{k}]))
            entries = readdir(tilde_expand(folder));
            alike = entries(strcmpi(entries, parts{k}));
            if numel(alike) ~= 1
                break
            end
            parts(k) = alike;
        end
    end
    name = strjoin(parts, '/');
end
