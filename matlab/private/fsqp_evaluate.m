function reply = fsqp_evaluate(functions, calls)
    % Answer a batch of calls f(x, j), each given by five items: the function's number in FUNCTIONS, x,
    % the values of j, the window, and how many numbers one result must have.
    reply = cell(1, 1 + numel(calls) / 5);
    reply{1} = 'ok';
    for c = 1:numel(reply) - 1
        [number, x, rows, window, count] = calls{5 * c - 4:5 * c};
        f = functions{number};
        values = zeros(count, numel(rows));
        guarded = ~isempty(window);
        for k = 1:numel(rows)
            value = f(x, rows(k));
            if ~(isa(value, 'double') && isreal(value) && numel(value) == count && isvector(value))
                value = fsqp_real(value);
                kind = fsqp_kind(value);
                if ~isempty(kind) || numel(value) ~= count || ~isvector(value)
                    reply = {'unfit', c, rows(k), kind, size(value)};
                    return
                end
                value = double(value);
            end
            values(:, k) = value;
            if guarded && ~(value >= window(2 * k - 1) && value <= window(2 * k))
                values = values(1:k);
                break
            end
        end
        reply{c + 1} = values;
    end
end
