function name = fsqp_mfilename(file, part = '')
    % What mfilename gives in the user's FILE, for its copy.
    [~, name] = fileparts(file);
    if strcmp(part, 'fullpathext')
        name = file;
    elseif strcmp(part, 'fullpath')
        name = file(1:end - 2);
    end
end
