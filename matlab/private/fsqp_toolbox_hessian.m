function f = fsqp_toolbox_hessian(given, lookup, nan_on)
    % A handle for the option HessianFcn, or [] if it names no function. No run needs it, so that is only a warning.
    f = [];
    % 'objective' says that fun has a third output. Differences of its gradient serve instead.
    if strcmp(fsqp_kind(given), 'text') && strcmpi(strtrim(char(given)), 'objective')
        return
    end
    try
        users = fsqp_function(given, 'HessianFcn', lookup);
    catch problem
        warning('fsqp:ignored', 'fmincon: the option HessianFcn is ignored. %s', problem.message);
        return
    end
    call = @fsqp_call_hessian;
    f = fsqp_toolbox_function(@(varargin) call(users, varargin), 'HessianFcn', lookup, 0, nan_on);
end

function H = fsqp_call_hessian(f, inputs)
    % An error keeps its identifier and its place, and says which function it came from.
    try
        outputs = fsqp_outputs(f, 1, inputs{:});
    catch problem
        rethrow(struct('message', ['HessianFcn(x, lambda) failed: ' problem.message], ...
                       'identifier', problem.identifier, 'stack', problem.stack));
    end
    H = outputs{1};
end
