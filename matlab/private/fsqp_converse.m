function results = fsqp_converse(request, functions, callback, call)
    % Send one problem to a child, and do what it asks until it sends the results.
    % fsqp.m gives FUNCTIONS and CALLBACK; the solvers of the toolbox give the struct CALL.
    if nargin < 4
        % fsqp.m ends its list with the shape of x0.
        call = struct('name', 'fsqp', 'functions', {functions}, 'inputs', {{{}, {}, {}, {}}}, 'x0_shape', functions{end});
    else
        remember([]);
    end
    call.explains_errors = nargin == 4;
    child = fsqp_child();
    reply = request;
    while true
        message = child.exchange(fsqp_pack(reply));
        % The preamble of a batch of calls tells if they only check an answer, and may hold the latest iterate.
        while ~isempty(message) && message(1) < 0
            if message(2) > 1
                remember(reshape(message(4:2 + message(2)), call.shape));
            end
            if nargin == 4
                message = fsqp_evaluate(call, message, message(3) || call.goes_on_after_errors);
            elseif message(3)
                % Only these probes are caught, as catching blinds the debugger.
                try
                    message = fsqp_evaluate(call, message, true);
                catch problem
                    message = fsqp_pack({'failed', 1, fsqp_text(problem.message)});
                end
            else
                message = fsqp_evaluate(call, message, false);
            end
            message = child.exchange(message);
        end
        if isempty(message)
            error('fsqp:child', 'fsqp: the Python process ended during the run. The next call starts a new one');
        end
        items = fsqp_unpack(message);
        reply = {'ok'};
        switch char(items{1}')
            case 'watch'
                reply = {'ok', fsqp_watch(call, items{2}, fsqp_decode(items{3}))};
            case 'inputs'
                call.inputs{items{2}} = [fsqp_decode(items{3}), call.extra];
            case 'warn'
                warning('fsqp:ignored', '%s: %s', call.name, fsqp_text(items{2}));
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
                error(fsqp_text(items{2}), '%s: %s', call.name, fsqp_text(items{3}));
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
