function [reply, output] = fsqp_answer_once(entry, request)
    % Carry out one request that came by feval. oct2py needs its own folder back afterwards, since a
    % user's load.m or save.m would break it.
    home = pwd();
    unwind_protect
        output = double(evalc('fsqp_answer(entry(:)); reply = fsqp_answer(request(:));'));
    unwind_protect_cleanup
        fsqp_enter(double(home'), []);
    end_unwind_protect
end
