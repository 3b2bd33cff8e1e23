function results = fsqp_converse(request, functions, callback)
    % Send one problem to a child, and do what it asks until it sends the results.
    child = fsqp_child();
    reply = request;
    while true
        child.send(fsqp_pack(reply));
        message = child.receive();
        if isempty(message)
            error('fsqp:child', 'fsqp: the Python process ended during the run. The next call starts a new one');
        end
        items = fsqp_unpack(message);
        reply = {'ok'};
        switch char(items{1}')
            case 'evaluate'
                reply = fsqp_evaluate(functions, items(2:end));
            case 'print'
                fprintf(items{2}, '%s', fsqp_text(items{3}));
                if fsqp_is_octave()
                    fflush(items{2});
                end
            case 'iterate'
                remember(items{2});
            case 'callback'
                reply = {'ok', wants_to_stop(callback, items{2})};
            case 'error'
                fsqp_child(child);
                if strcmp(fsqp_text(items{2}), 'fsqp:undefined')
                    rethrow(fsqp_forgiving());
                end
                error(fsqp_text(items{2}), 'fsqp: %s', fsqp_text(items{3}));
            case 'results'
                fsqp_child(child);
                results = items(2:end);
                return
        end
    end
end

function remember(x)
    % An error or Ctrl-C cannot carry the last feasible iterate, so it waits in a global.
    global fsqp_x
    fsqp_x = x;
end

function stop = wants_to_stop(callback, x)
    % Asking for no result suits callbacks with one and without.
    ans = [];
    callback(x);
    stop = isequal(ans, true) && islogical(ans);
end
