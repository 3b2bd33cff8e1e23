function printed = fsqp_shell(python, launcher, task, pid)
    % Run the launcher through the shell, and return what it printed.
    % The paths travel in the environment, so that no character in them can act as code.
    if ispc()
        % No path holds a quote there, but "set" keeps those typed around one.
        python = strrep(python, '"', '');
        % cmd would strip the outer quotes of a line that began with one.
        command = 'set FSQP_CHILD=1&& "%FSQP_CHILD_PYTHON%" "%FSQP_CHILD_LAUNCHER%"';
        streams = '<NUL 2>&1';
    else
        command = '"$FSQP_CHILD_PYTHON" "$FSQP_CHILD_LAUNCHER"';
        streams = '</dev/null';
        if fsqp_is_octave()
            % MATLAB merges the streams itself, and its shell may be csh, which has no such syntax.
            streams = [streams ' 2>&1'];
        end
    end
    settings = [{'FSQP_CHILD_PYTHON', python; 'FSQP_CHILD_LAUNCHER', launcher}; library_paths()];
    before = [settings(:, 1), cellfun(@getenv, settings(:, 1), 'UniformOutput', false)];
    restore = onCleanup(@() cellfun(@setenv, before(:, 1), before(:, 2)));
    cellfun(@setenv, settings(:, 1), settings(:, 2));
    [~, printed] = system(sprintf('%s %s %d %s', command, task, pid, streams));
end

function settings = library_paths()
    % MATLAB hands its own libraries to its children, and NumPy cannot run on them.
    settings = cell(0, 2);
    if fsqp_is_octave() || ispc()
        return
    end
    root = [matlabroot() '/'];
    for name = {'LD_LIBRARY_PATH', 'DYLD_LIBRARY_PATH', 'DYLD_FRAMEWORK_PATH'}
        folders = strsplit(getenv(name{1}), ':');
        is_matlabs = strncmp(strcat(folders, '/'), root, numel(root));
        if any(is_matlabs)
            settings(end + 1, :) = {name{1}, strjoin(folders(~is_matlabs), ':')};
        end
    end
end
