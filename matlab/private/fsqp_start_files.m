function [child, greeting] = fsqp_start_files(python, launcher)
    % Start a child with only what MATLAB and Octave have on every system. It talks through a file in a
    % private folder, which mailbox.py describes. No stream stays open, so fclose('all') does no harm.
    %
    % Locked, since "clear all" in a user's function would take the functions below from a running solve.
    mlock();
    if fsqp_is_octave()
        owner = getpid();
    else
        owner = feature('getpid');
    end
    child = struct();
    [greeting, folder, pid] = fsqp_greeting(fsqp_shell(python, launcher, 'detach', owner));
    if isempty(folder)
        return
    end
    box = struct('file', [folder '/mailbox'], 'python', python, 'launcher', launcher, 'pid', pid);
    child.guard = onCleanup(@() finish(box.file, [folder '/stop']));
    child.is_alive = @() is_alive(box);
    child.exchange = @(message) exchange(box, message);
end

function reply = exchange(box, message)
    send(box, message);
    reply = receive(box);
end

function send(box, message)
    stream = open_box(box.file, 'r+');
    if stream >= 0
        written = fwrite(stream, [0; numel(message); message], 'double');
        % Seeking writes the message out, and only then is the turn passed.
        is_whole = fseek(stream, 0, 'bof') == 0 && written == numel(message) + 2;
        if is_whole
            fwrite(stream, 1, 'double');
        end
        fclose(stream);
        if ~is_whole
            error('fsqp:file', 'fsqp: %s could not be written. Is its disk full?', box.file);
        end
    end
end

function message = receive(box)
    % Empty if the child has ended.
    message = [];
    if wait_for_turn(box)
        % Opened afresh, so that nothing comes from a buffer filled before the turn.
        stream = open_box(box.file, 'r');
        if stream >= 0
            head = fread(stream, 2, 'double');
            message = fread(stream, head(2), 'double');
            fclose(stream);
        end
    end
end

function answer = is_alive(box)
    send(box, []);
    answer = wait_for_turn(box);
end

function has_come = wait_for_turn(box)
    % Most answers come sooner than the shortest pause on Windows, so the first moments are spent looking.
    eager_seconds = 0.02;
    next_probe = 1;
    started = tic();
    while true
        stream = open_box(box.file, 'r');
        if stream < 0
            has_come = false;
            return
        end
        turn = fread(stream, 1, 'double');
        fclose(stream);
        has_come = any(turn == 2);
        if has_come
            return
        end
        waited = toc(started);
        if waited > next_probe
            % A child that was killed leaves its file behind. Only the system can tell it from a busy one.
            if ~isempty(strfind(fsqp_shell(box.python, box.launcher, 'probe', box.pid), 'fsqp child ended'))
                remove(box.file);
                return
            end
            next_probe = toc(started) + min(2 * waited, 30);
        elseif waited > eager_seconds
            pause(min(waited / 20, 0.05));
        end
    end
end

function stream = open_box(file, mode)
    % A virus scanner may hold the file for a moment.
    stream = fopen(file, mode);
    attempts = 1;
    while stream < 0 && attempts < 500 && exist(file, 'file')
        pause(0.01);
        stream = fopen(file, mode);
        attempts = attempts + 1;
    end
end

function remove(file)
    % Both delete and rmdir read wildcards, so a path that might hold one is left.
    if fsqp_is_octave()
        [~, ~] = unlink(file);
        [~, ~] = rmdir(fileparts(file));
    elseif ~any(file == '*' | file == '?')
        [~, ~] = rmdir(fileparts(file), 's');
    end
end

function finish(file, stop_file)
    % The child ends when it sees the stop file, and removes its folder, unless it was killed before.
    stream = fopen(stop_file, 'w');
    if stream >= 0
        fclose(stream);
        started = tic();
        while exist(fileparts(file), 'dir') && toc(started) < 1
            pause(0.005);
        end
        remove(file);
    end
end
