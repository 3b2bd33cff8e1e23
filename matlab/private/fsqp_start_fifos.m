function [child, greeting] = fsqp_start_fifos(python, program)
    % Start a child under Octave. It talks through named pipes, which can be opened again after
    % fclose('all'); the pipes of popen2 carry only its greeting.
    child = struct();
    greeting = '';
    if exist(python, 'file') ~= 2 && isempty(file_in_path(getenv('PATH'), python))
        return
    end
    [input, output, pid] = popen2(python, {'-c', program, 'fifos', sprintf('%d', getpid())}, true);
    fclose(input);
    folder = '';
    line = fgetl(output);
    if ischar(line)
        greeting = line;
    end
    if strncmp(greeting, 'fsqp protocol', 13)
        folder = fgetl(output);
    end
    fclose(output);
    child.guard = onCleanup(@() finish(pid, folder));
    child.is_alive = @() waitpid(pid, WNOHANG()) == 0;
    child.send = @(message) send([folder '/to_python'], message);
    child.receive = @() receive([folder '/to_octave']);
end

function send(pipe, message)
    stream = open_pipe(pipe, 'w');
    if stream >= 0
        fwrite(stream, [numel(message); message], 'double');
        fclose(stream);
    end
end

function message = receive(pipe)
    % Empty if the child has ended. The child sends nothing more until this message is answered.
    message = [];
    stream = open_pipe(pipe, 'r');
    if stream >= 0
        count = fread(stream, 1, 'double');
        if ~isempty(count)
            message = fread(stream, count, 'double');
            message = message(1:count * (numel(message) == count));
        end
        fclose(stream);
    end
end

function stream = open_pipe(pipe, mode)
    % Holding both ends for a moment keeps fopen from waiting for a child that has ended.
    stream = fopen(pipe, 'r+');
    if stream >= 0
        both = stream;
        stream = fopen(pipe, mode);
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
