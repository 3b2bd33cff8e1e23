function [child, greeting] = fsqp_start_fifos(python, launcher)
    % Start a child under Octave. It talks through named pipes, which can be opened again after
    % fclose('all'); the pipes of popen2 carry only its greeting.
    %
    % `fsqp run` has a slower fopen of its own, hence `builtin`.
    % Locked, since "clear all" in a user's function would take the functions below from a running solve.
    mlock();
    child = struct();
    greeting = '';
    if exist(python, 'file') ~= 2 && isempty(file_in_path(getenv('PATH'), python))
        return
    end
    [input, output, pid] = popen2(python, {launcher, 'fifos', sprintf('%d', getpid())}, true);
    fclose(input);
    % A wrapper script may keep the pipe open, so its end is not awaited.
    printed = '';
    folder = '';
    while isempty(folder)
        line = fgets(output);
        if ~ischar(line)
            break
        end
        printed = [printed line];
        [greeting, folder] = fsqp_greeting(printed);
    end
    fclose(output);
    child.guard = onCleanup(@() finish(pid, folder));
    child.is_alive = @() waitpid(pid, WNOHANG()) == 0;
    to_python = [folder '/to_python'];
    to_octave = [folder '/to_octave'];
    child.exchange = @(message) exchange(to_python, to_octave, message);
end

function reply = exchange(to_python, to_octave, message)
    % Empty if the child has ended. The child sends nothing more until REPLY is answered.
    if numel(message) < 500
        % So little fits into the pipe whether or not anyone reads it.
        stream = builtin('fopen', to_python, 'r+');
    else
        stream = open_pipe(to_python, 'w');
    end
    if stream >= 0
        fwrite(stream, [numel(message); message], 'double');
        fclose(stream);
    end
    reply = [];
    stream = open_pipe(to_octave, 'r');
    if stream >= 0
        count = fread(stream, 1, 'double');
        if count
            [reply, received] = fread(stream, count, 'double');
            if received < count
                reply = [];
            end
        end
        fclose(stream);
    end
end

function stream = open_pipe(pipe, mode)
    % Holding both ends for a moment keeps fopen from waiting for a child that has ended.
    stream = builtin('fopen', pipe, 'r+');
    if stream >= 0
        both = stream;
        stream = builtin('fopen', pipe, mode);
        fclose(both);
    end
end

function finish(pid, folder)
    if waitpid(pid, WNOHANG()) == 0
        kill(pid, 9);
        waitpid(pid);
    end
    if ~isempty(folder)
        [~, ~] = unlink([folder '/to_python']);
        [~, ~] = unlink([folder '/to_octave']);
        [~, ~] = rmdir(folder);
    end
end
