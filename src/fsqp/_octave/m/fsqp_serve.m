function fsqp_serve(home)
    % Answer requests over the named pipes in HOME until Python closes its end.
    home = char(home);
    requests = [home '/requests'];
    replies = [home '/replies'];
    mlock();
    has_windows = strcmp(get(0, 'defaultfigurevisible'), 'on');
    unwind_protect
        redirect(stdout, [home '/stdout']);
        redirect(stderr, [home '/stderr']);
        while true
            % No stream stays open while the user's code runs, so its fclose('all') does no harm.
            stream = open_requests(requests);
            count = fread(stream, 1, 'double');
            message = [];
            if ~isempty(count)
                message = fread(stream, count, 'double');
            end
            fclose(stream);
            if isempty(message) || numel(message) < count
                break
            end
            message = fsqp_answer(message);
            if has_windows && ~builtin('isempty', builtin('get', 0, 'currentfigure'))
                drawnow();
            end
            fflush(stdout);
            fflush(stderr);
            stream = builtin('fopen', replies, 'r+');
            fwrite(stream, [numel(message); message], 'double');
            fclose(stream);
        end
    unwind_protect_cleanup
        fflush(stdout);
        redirect(stdout, '/dev/tty');
        redirect(stderr, '/dev/tty');
        fsqp_enter(double(home'), []);
    end_unwind_protect
end

function stream = open_requests(pipe)
    % Holding both ends for a moment keeps fopen from waiting for a Python that has ended.
    both = builtin('fopen', pipe, 'r+');
    stream = builtin('fopen', pipe, 'r');
    fclose(both);
end

function redirect(target, file)
    stream = fopen(file, 'r+');
    if stream >= 0
        dup2(stream, target);
        fclose(stream);
    end
end
