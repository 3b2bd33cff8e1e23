function f = fsqp_toolbox_function(given, label, lookup, extra_count, nan_on)
    % A handle for one of the user's functions, in any form that the toolbox takes, or [] if it is empty.
    if isa(given, 'function_handle')
        f = given;
    elseif iscell(given) && any(numel(given) == 1:3)
        % The old form {values, gradients}.
        parts = cellfun(@(one) {fsqp_toolbox_function(one, label, lookup, extra_count, [])}, given);
        f = parts{1};
        if numel(parts) > 1 && ~isnumeric(parts{2})
            both = @with_gradients;
            f = @(varargin) both(parts, 1 + strcmp(label, 'nonlcon'), varargin);
        end
    elseif strcmp(fsqp_kind(given), 'text') && ~isempty(char(given))
        f = from_text(strtrim(char(given)), label, lookup, extra_count);
    elseif iscell(given) && isempty(given)
        f = [];
    else
        f = fsqp_function(given, label, lookup);
    end
    if ~(isempty(nan_on) || isnumeric(f))
        gather = @gathered;
        spread = @spread_out;
        attempt = fsqp_forgiving(@(count, inputs) gather(f, count, inputs), nan_on, 1);
        f = @(varargin) spread(attempt, varargin);
    end
end

function f = from_text(text, label, lookup, extra_count)
    is_name = ~isempty(regexp(text, '^[A-Za-z][\w.]*$', 'once'));
    if text(1) == '@'
        f = lookup(text);
    elseif strcmp(text, 'x') || ~is_name && ~isempty(regexp(text, '(?<![\w.])x(?!\w)', 'once'))
        % As in MATLAB, further arguments are called P1, P2 and so on.
        inputs = 'x';
        for k = 1:extra_count
            inputs = sprintf('%s, P%d', inputs, k);
        end
        try
            f = lookup(['@(' inputs ') ' text]);
        catch problem
            error('fsqp:input', 'fsqp: %s: ''%s'' is no valid expression in x. %s', label, text, problem.message);
        end
    elseif is_name && exist(text, 'builtin')
        % Such as 'cos'. A function of the caller's with that name comes first.
        f = lookup(text);
    else
        f = fsqp_function(text, label, lookup);
    end
end

function varargout = with_gradients(parts, count, inputs)
    varargout = gathered(parts{1}, count, inputs);
    if nargout > count
        varargout = [varargout, gathered(parts{2}, count, inputs)];
    end
end

function outputs = gathered(f, count, inputs)
    outputs = cell(1, count);
    [outputs{:}] = f(inputs{:});
end

function varargout = spread_out(attempt, inputs)
    varargout = cell(1, nargout);
    outputs = attempt(nargout, inputs);
    if iscell(outputs)
        varargout = outputs;
    else
        varargout(:) = {outputs};
    end
end
