function message = fsqp_answer(message)
    % Carry out one request from Python. Octave only.
    try
        if message(1) < 0
            message = fsqp_batch(message);
            return
        end
        items = fsqp_unpack(message);
        reply = {'ok'};
        switch char(items{1}')
            case 'rows'
                names = ostrsplit(char(items{2}'), ' ');
                reply = fsqp_evaluate(cellfun(@fsqp_handle, names, 'UniformOutput', false), items(3:end));
            case 'whole'
                x = reshape(items{3}, items{6}');
                reply = fsqp_whole(fsqp_handle(char(items{2}')), x, items{4}, char(items{5}'));
            case 'enter'
                fsqp_batch();
                reply{2} = fsqp_enter(items{2:end});
            case 'run'
                evalin('base', char(items{2}'));
            case 'set_globals'
                fsqp_globals('set', char(items{2}'));
            case 'get_global'
                reply{2} = fsqp_globals('get', char(items{2}'), char(items{3}'));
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
