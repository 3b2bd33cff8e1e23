function message = fsqp_points(call, exchange, message)
    % Answer batches of calls for a solver of the toolbox, until another kind of MESSAGE comes. On a small problem
    % this loop is most of the run, so its messages are not lists of items, and it has few statements.
    %
    % A batch is minus its number of outputs, the last iterate or NaNs, and a column for each call: which function,
    % where its first and last outputs go, and x. The reply is 0, then the outputs' numbers of rows, sizes and entries.
    % Outputs that this cannot carry, such as sparse ones, go in the general encoding.
    global fsqp_x
    functions = call.functions;
    inputs = call.inputs;
    shape = call.shape;
    n = prod(shape);
    iterate = 2:n + 1;
    x = 4:n + 3;
    while ~isempty(message) && message(1) < 0
        if ~isnan(message(2))
            fsqp_x = reshape(message(iterate), shape);
        end
        outputs = cell(-message(1), 1);
        try
            for wish = reshape(message(n + 2:end), n + 3, [])
                outputs(wish(2):wish(3)) = fsqp_outputs(functions{wish(1)}, wish(3) - wish(2) + 1, ...
                                                        reshape(wish(x), shape), inputs{wish(1)}{:});
            end
        catch problem
            news = mishap(problem, wish(3) > wish(2), call.goes_on_after_errors || call.is_checking);
            message = exchange(fsqp_pack({news, wish(2), fsqp_text(problem.message)}));
            return
        end
        rows = cellfun('size', outputs, 1);
        sizes = cellfun('prodofsize', outputs);
        % An empty 0 by 3 has as many rows as entries too, but cannot be stacked on a column.
        is_column = rows == sizes & cellfun('size', outputs, 2) <= 1;
        if all(is_column & cellfun('isclass', outputs, 'double') & cellfun('isreal', outputs))
            reply = [0; rows; sizes; vertcat(outputs{:})];
            if issparse(reply)
                reply = fsqp_pack({'values', fsqp_encode(outputs)});
            end
            message = exchange(reply);
        else
            message = exchange(any_outputs(outputs, rows, sizes));
        end
    end
end

function reply = any_outputs(outputs, rows, sizes)
    columns = outputs;
    is_plain = all(cellfun('ndims', outputs) == 2);
    % Octave 10 gives this class to an output that the function has not set.
    unset = find(cellfun('isclass', outputs, 'unknown'), 1);
    if unset
        reply = fsqp_pack({'unset', unset, ''});
        return
    end
    for k = 1:numel(outputs)
        value = outputs{k};
        if isempty(value)
            value = [];
        elseif ~(isa(value, 'double') && isreal(value))
            value = fsqp_real(value);
            if ~isempty(fsqp_kind(value))
                reply = fsqp_pack({'unfit', k, fsqp_kind(value)});
                return
            end
            value = double(value);
        end
        outputs{k} = value;
        is_plain = is_plain && ~issparse(value);
        if is_plain
            columns{k} = value(:);
        end
    end
    if is_plain
        reply = [0; rows; sizes; vertcat(columns{:})];
    else
        reply = fsqp_pack({'values', fsqp_encode(outputs)});
    end
end

function news = mishap(problem, wants_several, goes_on)
    % Tell a wrong number of outputs from an error inside the function, which goes to the user unchanged.
    % The run GOES_ON instead after a probe that only checks an answer, and a search with its next start.
    deeper = {problem.stack(1:end - numel(dbstack()) + 1).name};
    is_at_top = sum(cellfun('isempty', regexp(deeper, '@|^deal$|gathered$|^fsqp_outputs$|spread_out$', 'once'))) <= 1;
    if is_at_top && (strncmp(problem.message, 'deal:', 5) || strncmp(problem.identifier, 'MATLAB:deal:', 12))
        news = 'deal';
    elseif isempty(deeper) && ~isempty(strfind(problem.message, 'number 1 undefined'))
        % So Octave 10 reports a first output that the function has not set.
        news = 'unset';
    elseif wants_several && is_at_top && ~isempty(regexpi(problem.message, ...
            'too many output|undefined in return list|some elements undefined', 'once'))
        news = 'few';
    elseif goes_on
        news = 'failed';
    else
        rethrow(problem);
    end
end
