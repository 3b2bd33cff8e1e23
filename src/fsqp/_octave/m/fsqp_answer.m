function message = fsqp_answer(message)
    % Carry out one request from Python. Octave only.
    try
        if message(1) < 0
            message = fsqp_evaluate(fsqp_table(message(3:2 + message(2))), message, false);
            return
        end
        items = fsqp_unpack(message);
        reply = {'ok'};
        switch char(items{1}')
            case 'enter'
                fsqp_table();
                reply{2} = fsqp_enter(items{2:end});
            case 'run'
                evalin('base', char(items{2}'));
            case 'set_globals'
                fsqp_globals('set', char(items{2}'));
            case 'get_global'
                reply{2} = fsqp_globals('get', char(items{2}'), char(items{3}'));
            case 'get_variable'
                evalin('base', 'fsqp_held(builtin(''who''));');
                reply{2} = any(strcmp(char(items{3}'), fsqp_held()));
                if reply{2}
                    fsqp_export(char(items{2}'), {evalin('base', char(items{3}'))});
                end
            case 'call'
                reply{2} = fsqp_call_once(char(items{2}'), items{3}, char(items{4}'), char(items{5}'));
            case 'save_state'
                fsqp_globals('save', char(items{2}'));
            case 'load_state'
                fsqp_globals('restore', char(items{2}'));
        end
    catch problem
        reply = {'error', problem.message, problem.identifier};
        for frame = problem.stack(:)'
            reply(end + 1:end + 2) = {frame.file, frame.line};
        end
    end
    message = fsqp_pack(reply);
end
