function fsqp_plot_failed(name, subject = '')
    % Go on after a failed call of the plot function NAME. The error stands if a `try` of the user's awaits it, or if
    % NAME is the user's own after all. For `set`, SUBJECT is the first name in its arguments.
    problem = lasterror();
    if is_awaited(dbstack(2, '-completenames'))
        rethrow(problem);
    end
    of_graphics = '^[gs]et: (unknown \w+ property|invalid (handle|value)|H must)|^invalid (value for|color)';
    is_object = isvarname(subject) && evalin('caller', sprintf('exist(''%s'', ''var'') && ~isnumeric(%s)', subject, subject));
    if is_object && isempty(regexp(problem.message, of_graphics, 'once'))
        % It was not a plot whose property was set.
        rethrow(problem);
    elseif ~isempty(name)
        file = functions(evalin('caller', ['@' name])).file;
        if isempty(file)
            file = char(file_in_loadpath([name '.m']));
        end
        % 103 is the code for a function that a script has defined.
        if fsqp_is_users_file({file}) || any(evalin('caller', ['exist(''' name ''')']) == [1, 103])
            rethrow(problem);
        end
    end
    caller = dbstack(1, '-completenames')(1);
    [~, file] = fileparts(fsqp_original(caller.file));
    fsqp_notice(sprintf('skipped a plot command at line %d of %s.m: %s', caller.line, file, strtok(problem.message, "\n")));
end

function answer = is_awaited(frames)
    % Octave cannot tell as it runs which lines are inside a `try`.
    frames = frames(fsqp_is_users_file({frames.file}));
    lines = fsqp_ask('try_lines', cellfun(@fsqp_original, {frames.file}, 'UniformOutput', false));
    answer = any(cellfun(@(tried, line) any(sscanf(tried, '%d') == line), lines, {frames.line}));
end
