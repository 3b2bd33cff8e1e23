function message = fsqp_points(door, exchange, message)
    % Answer batches of calls for a toolbox door, until another kind of MESSAGE comes. On a small problem this
    % loop is most of the run, so its messages are not lists of items, and it has few statements.
    %
    % A batch is minus its number of outputs, the last iterate or NaNs, and a column for each call: which function,
    % where its first and last outputs go, and x. The reply is 0, then the outputs' numbers of rows, sizes and entries.
    global fsqp_x
    functions = door.functions;
    extra = door.extra;
    shape = door.shape;
    n = prod(shape);
    iterate = 2:n + 1;
    x = 4:n + 3;
    while ~isempty(message) && message(1) < 0
        if ~isnan(message(2))
            fsqp_x = reshape(message(iterate), shape);
        end
        outputs = cell(-message(1), 1);
        try
            for call = reshape(message(n + 2:end), n + 3, [])
                outputs(call(2):call(3)) = fsqp_outputs(functions{call(1)}, call(3) - call(2) + 1, ...
                                                        reshape(call(x), shape), extra{:});
            end
        catch problem
            message = exchange(fsqp_pack({mishap(problem, call(3) > call(2)), call(2)}));
            return
        end
        rows = cellfun('size', outputs, 1);
        sizes = cellfun('prodofsize', outputs);
        % An empty 0 by 3 has as many rows as entries too, but cannot be stacked on a column.
        is_column = rows == sizes & cellfun('size', outputs, 2) <= 1;
        if all(is_column & cellfun('isclass', outputs, 'double') & cellfun('isreal', outputs))
            message = exchange([0; rows; sizes; full(vertcat(outputs{:}))]);
        else
            message = exchange(as_columns(outputs, rows, sizes));
        end
    end
end

function reply = as_columns(outputs, rows, sizes)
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
        outputs{k} = value(:);
    end
    reply = [0; rows; sizes; full(vertcat(outputs{:}))];
end

function news = mishap(problem, wants_several)
    % Tell a wrong number of outputs from an error inside the function, which goes to the user unchanged.
    deeper = {problem.stack(1:end - numel(dbstack()) + 1).name};
    is_at_top = sum(cellfun('isempty', regexp(deeper, '@|^deal$|gathered$|^fsqp_outputs$|spread_out$', 'once'))) <= 1;
    if is_at_top && (strncmp(problem.message, 'deal:', 5) || strncmp(problem.identifier, 'MATLAB:deal:', 12))
        news = 'deal';
    elseif wants_several && is_at_top && ~isempty(regexpi(problem.message, ...
            'too many output|undefined in return list|some elements undefined', 'once'))
        news = 'few';
    else
        rethrow(problem);
    end
end
