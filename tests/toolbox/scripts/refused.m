function refused(call, pattern)
    try
        call();
    catch problem
        assert(~isempty(regexp(problem.message, pattern, 'once')), 'the message was: %s', problem.message);
        return
    end
    error('%s was not refused', func2str(call));
end
