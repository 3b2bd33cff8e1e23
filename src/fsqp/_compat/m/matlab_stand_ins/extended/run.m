function run(script)
    % Run a script from its own folder, by its rewritten copy if it has one.
    file = tilde_expand(fsqp_path(script));
    if ~isfile(file)
        file = tilde_expand(fsqp_path([script '.m']));
    end
    if ~isfile(file) && isvarname(script) && exist(script, 'file') == 2
        evalin('caller', [script ';']);
        return
    elseif ~isfile(file)
        error('run: there is no script %s', script);
    end
    file = make_absolute_filename(file);
    folder = fileparts(file);
    before = pwd();
    if ~strcmp(folder, before)
        cd(folder);
    end
    copy = fsqp_ask('script', {file}){1};
    if ~isempty(copy)
        % Octave looks for a copy's own functions only on the path.
        file = copy;
        builtin('addpath', fileparts(fileparts(copy)), '-end');
    end
    folder = pwd();
    unwind_protect
        fsqp_held({file});
        evalin('caller', 'builtin(''source'', fsqp_held(){:});');
    unwind_protect_cleanup
        % A script that has changed the folder stays there.
        if strcmp(pwd(), folder) && ~strcmp(folder, before)
            cd(before);
        end
    end_unwind_protect
end
