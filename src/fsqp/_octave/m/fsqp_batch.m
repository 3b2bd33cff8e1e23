function reply = fsqp_batch(message)
    % Make a batch of calls [outputs{:}] = f(x, ...) for batches.py. On a small problem this is most of Octave's
    % work, so neither message is a list of items, and there are few statements. Octave only.
    %
    % MESSAGE is minus the number of outputs, the length of the table, the table, and a column for each call: which
    % function, where its first and last outputs go, and x. The reply is 0, then the outputs' numbers of rows, their
    % numbers of columns, and their entries. With no argument: forget the table, whose files may have changed.
    persistent known functions extras shape
    if nargin == 0
        known = [];
        return
    end
    last = 2 + message(2);
    if numel(known) ~= last - 2 || any(known ~= message(3:last))
        [functions, extras, shape] = fsqp_table(message(3:last));
        known = message(3:last);
    end
    outputs = cell(-message(1), 1);
    for call = reshape(message(last + 1:end), 3 + prod(shape), [])
        x = reshape(call(4:end), shape);
        outputs(call(2):call(3)) = fsqp_outputs(functions{call(1)}, call(3) - call(2) + 1, x, extras{call(1)}{:});
    end
    widths = cellfun('size', outputs, 2);
    is_plain = cellfun('isclass', outputs, 'double') & cellfun('isreal', outputs) & cellfun('ndims', outputs) == 2;
    if all(is_plain) && ~any(cellfun(@issparse, outputs(widths > 1)))
        reply = [0; cellfun('size', outputs, 1); widths];
        for k = find(widths' ~= 1)
            outputs{k} = outputs{k}(:);
        end
        reply = [reply; full(vertcat(outputs{:}))];
    else
        reply = fsqp_pack(fsqp_listed(outputs));
    end
end

function [functions, extras, shape] = fsqp_table(table)
    % The shape of x, a MAT file of further arguments, the range of those that each function takes, and their names.
    items = fsqp_unpack(table);
    shape = items{1}';
    saved = {};
    if ~isempty(items{2})
        saved = struct2cell(fsqp_load(char(items{2}')));
    end
    functions = extras = cell(1, numel(items) - 3);
    for k = 1:numel(functions)
        functions{k} = fsqp_handle(char(items{3 + k}'));
        extras{k} = saved(items{3}(2 * k - 1):items{3}(2 * k));
    end
end
