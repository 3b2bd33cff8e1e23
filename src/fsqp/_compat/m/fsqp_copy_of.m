function file = fsqp_copy_of(name)
    % The copy that outranks the current folder for the function NAME, or ''.
    file = char(file_in_loadpath(['@' name '/' name '.m']));
    home = fileparts(fileparts(mfilename('fullpath')));
    if ~strncmp(file, home, numel(home))
        file = '';
    end
end
