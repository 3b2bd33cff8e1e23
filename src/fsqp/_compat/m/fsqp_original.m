function file = fsqp_original(file)
    % The user's own file, if FILE is a copy. stage.py keeps the table.
    code = fileparts(mfilename('fullpath'));
    home = fileparts(code);
    if strncmp(file, home, numel(home)) && exist([code '/originals'], 'file')
        entries = ostrsplit(fileread([code '/originals']), char(0));
        k = find(strcmp(entries(1:2:end - 1), file), 1);
        if k
            file = entries{2 * k};
        end
    end
end
