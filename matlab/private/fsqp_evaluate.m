function reply = fsqp_evaluate(table, message, forgives)
    % Make the calls in MESSAGE, whose format calls.py describes. On a small problem this is most of the session's work,
    % so it has few statements. If it FORGIVES, an error of a whole function is a reply. TABLE has these fields:
    %   functions, inputs   The handles, and for each the arguments after x.
    %   shape               That of x. A function f(x, j) always gets a column.
    %   x0_shape            'row' or 'column' under fsqp.m. If it is '', warnings are left to Python.
    %   flat_globals        The names for fsqp_flat_globals.m.
    %   explains_errors     Whether an error goes to fsqp_failure.m.
    first = message(2) + 5;
    last = first - 1 + message(first - 2) * (4 + message(first - 1));
    rows = reshape(message(last + 1:end), 3, []);
    is_whole = isempty(rows);
    outputs = cell(-message(1), 1);
    findings = [];
    % The places of x in a call. Octave takes longer over `end` than over a stored range.
    x = 5:4 + message(first - 1);
    for call = reshape(message(first:last), [], message(first - 2))
        if call(4)
            if is_whole
                [outputs(call(2):call(3)), found] = fsqp_attend(table, call, reshape(call(x), table.shape), rows);
            else
                [outputs(call(2):call(3)), found] = fsqp_attend(table, call, call(x), rows(:, call(2):call(3)));
            end
            findings = [findings, [call(2) + 0 * found; found]];
        elseif is_whole
            try
                outputs(call(2):call(3)) = fsqp_outputs(table.functions{call(1)}, call(3) - call(2) + 1, ...
                                                        reshape(call(x), table.shape), table.inputs{call(1)}{:});
            catch problem
                if ~table.explains_errors
                    rethrow(problem);
                end
                reply = fsqp_pack({fsqp_failure(problem, call(3) > call(2), forgives), call(2), fsqp_text(problem.message)});
                return
            end
        else
            outputs(call(2):call(3)) = fsqp_rows(table.functions{call(1)}, call(x), rows(:, call(2):call(3)));
        end
    end
    widths = cellfun('size', outputs, 2);
    is_plain = cellfun('isclass', outputs, 'double') & cellfun('isreal', outputs) & cellfun('ndims', outputs) == 2;
    if all(is_plain) && isempty(findings) && ~any(cellfun(@issparse, outputs))
        reply = [0; cellfun('size', outputs, 1); widths];
        for k = find(widths' > 1)
            outputs{k} = outputs{k}(:);
        end
        reply = [reply; vertcat(outputs{widths > 0})];
    else
        reply = fsqp_pack(fsqp_listed(outputs, is_plain, findings));
    end
end

function items = fsqp_listed(outputs, is_plain, findings)
    logicals = find(cellfun('islogical', outputs) & ~cellfun('isempty', outputs));
    for k = find(~is_plain')
        value = fsqp_real(outputs{k});
        kind = fsqp_kind(value);
        if isempty(kind)
            outputs{k} = double(value);
        elseif isempty(value)
            outputs{k} = [];
        else
            items = {'unfit', k, kind};
            return
        end
    end
    items = {'outputs', findings, logicals, fsqp_encode(outputs)};
end
