function [reply, output, entered] = fsqp_answer_once(entry, request)
    % Carry out one request that came by feval. oct2py needs its own folder back afterwards, since a
    % user's load.m or save.m would break it. ENTERED is the reply to ENTRY.
    home = pwd();
    unwind_protect
        output = double(evalc('entered = fsqp_answer(entry(:)); reply = fsqp_answer(request(:));'));
    unwind_protect_cleanup
        fsqp_enter(double(home'), []);
    end_unwind_protect
end
