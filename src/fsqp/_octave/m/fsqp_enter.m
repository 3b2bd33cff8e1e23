function fsqp_enter(folder, stale, varargin)
    % Go to FOLDER, put the other folders on the path in place of those of the last call, and forget
    % the functions named in STALE (* for all), which Octave would otherwise go on running from memory.
    persistent wanted added
    mlock();
    if strcmp(char(stale'), '*')
        clear('-f');
    elseif ~isempty(stale)
        names = ostrsplit(char(stale'), ' ');
        clear('-f', names{:});
    end
    folders = cellfun(@(bytes) char(bytes'), varargin, 'UniformOutput', false);
    warning('off', 'Octave:shadowed-function', 'local');
    warning('off', 'Octave:addpath-pkg', 'local');
    if ~isequal(folders, wanted)
        for k = 1:numel(added)
            evalc('rmpath(added{k})');
        end
        present = ostrsplit(path(), pathsep());
        added = folders(~cellfun(@(one) any(strcmp(one, present)), folders));
        wanted = folders;
        if ~isempty(folders)
            addpath(folders{:});
        end
    end
    if strcmp(char(folder'), pwd())
        rehash();
    else
        cd(char(folder'));
    end
end
