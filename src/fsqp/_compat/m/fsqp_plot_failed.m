function fsqp_plot_failed(name)
    % Go on after a failed call of the plot function NAME. The error stands if a `try` of the user's awaits it, or if
    % NAME is the user's own after all.
    problem = lasterror();
    if is_awaited(dbstack(2, '-completenames'))
        rethrow(problem);
    end
    if ~isempty(name)
        file = functions(evalin('caller', ['@' name])).file;
        if isempty(file)
            file = file_in_loadpath([name '.m']);
        end
        packages = cellfun(@(one) one.dir, pkg('list'), 'UniformOutput', false);
        shipped = [{__octave_config_info__('fcnfiledir'), fileparts(mfilename('fullpath'))}, packages];
        is_users = ~isempty(file) && ~any(cellfun(@(folder) strncmp(file, folder, numel(folder)), shipped));
        % 103 is the code for a function that a script has defined.
        if is_users || any(evalin('caller', ['exist(''' name ''')']) == [1, 103])
            rethrow(problem);
        end
    end
    caller = dbstack(1);
    fsqp_notice(sprintf('skipped a plot command at line %d of %s: %s', caller(1).line, ...
                        strtok(caller(1).name, '/@'), strtok(problem.message, "\n")));
end

function answer = is_awaited(frames)
    % stage.py keeps the table, in which each file is followed by the lines that are inside a `try`.
    answer = false;
    table = [fileparts(mfilename('fullpath')) '/try_lines'];
    if exist(table, 'file')
        entries = ostrsplit(fileread(table), char(0));
        for frame = frames(:)'
            k = find(strcmp(entries, frame.file), 1, 'last');
            answer = answer || (~isempty(k) && any(sscanf(entries{k + 1}, '%d') == frame.line));
        end
    end
end
