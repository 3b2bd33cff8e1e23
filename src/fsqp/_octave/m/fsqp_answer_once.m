function [reply, output, own] = fsqp_answer_once(entry, request)
    % Carry out one request that came by feval. oct2py needs its own folder back afterwards, since a
    % user's load.m or save.m would break it. OWN is the part of the path that then holds the user's code.
    home = pwd();
    unwind_protect
        output = double(evalc('reply = fsqp_answer(entry(:));'));
        if strcmp(char(fsqp_unpack(reply){1}'), 'ok')
            output = [output, double(evalc('reply = fsqp_answer(request(:));'))];
        end
    unwind_protect_cleanup
        own = double(fsqp_enter(double(home'), []));
    end_unwind_protect
end
