function own = fsqp_enter(folder, stale, is_unchanged = false, varargin)
    % Go to FOLDER, put the other folders on the path in place of those of the last call, and forget
    % the functions named in STALE (* for all), which Octave would otherwise go on running from memory.
    %
    % OWN is the part of the path that holds the user's code. IS_UNCHANGED says that the folders are those of the
    % last call, and that no file in its OWN has changed. That spares a rehash, which outlasts a small problem's run.
    %
    % With no argument: the user's function is about to leave FOLDER, which takes its place on the path.
    persistent entered wanted added last_path last_own not_own
    mlock();
    if nargin == 0
        if strcmp(entered, pwd()) && ~any(entered == pathsep()) && ~any(strcmp(entered, ostrsplit(builtin('path'), pathsep())))
            warning('off', 'Octave:shadowed-function', 'local');
            builtin('addpath', entered);
            added{end + 1} = wanted{end + 1} = entered;
        end
        return
    end
    fsqp_visit(char(folder'));
    if is_unchanged && strcmp(builtin('path'), last_path) && strcmp(char(folder'), pwd())
        own = last_own;
        return
    elseif isempty(not_own)
        % Before the user's folders are in reach, since pkg would call a load.m in them.
        not_own = fsqp_not_users();
    end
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
            evalc('builtin(''rmpath'', added{k})');
        end
        present = ostrsplit(builtin('path'), pathsep());
        added = folders(~cellfun(@(one) any(strcmp(one, present)), folders));
        wanted = folders;
        if ~isempty(folders)
            builtin('addpath', folders{:});
        end
    end
    if strcmp(char(folder'), pwd())
        rehash();
    else
        fsqp_anchor_path();
        builtin('cd', char(folder'));
    end
    entered = pwd();
    if nargout > 0
        last_path = builtin('path');
        folders = ostrsplit(last_path, pathsep());
        closed = ostrsplit([strrep(last_path, pathsep(), [filesep() pathsep()]) filesep()], pathsep());
        is_own = ~strcmp(folders, '.');
        for other = not_own
            is_own = is_own & ~strncmp(closed, other{1}, numel(other{1}));
        end
        own = last_own = sprintf(['%s' pathsep()], folders{is_own});
    end
end
