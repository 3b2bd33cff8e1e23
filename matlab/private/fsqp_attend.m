function [outputs, findings] = fsqp_attend(table, call, x, rows)
    % One call for fsqp_evaluate.m, with an eye on the mistakes that its attention names: see Attention in calls.py.
    % FINDINGS has 0 if the function wants a row x, and the number of each flat global that should be a row.
    %
    % Locked, since "clear all" in a user's function would leave the handles with nothing to call.
    mlock();
    findings = zeros(1, 0);
    f = table.functions{call(1)};
    inputs = table.inputs{call(1)};
    values_of = @fsqp_values;
    evaluate = @(point) values_of(f, point, inputs, call(3) - call(2) + 1, rows);
    if bitand(call(4), 4)
        [outputs, findings, broadcasts] = fsqp_flat_globals(@() evaluate(x), table.flat_globals);
        if broadcasts == 0
            return
        end
    elseif call(4) == 1 && isempty(table.x0_shape)
        outputs = fsqp_rows(f, x, rows);
    elseif call(4) == 1
        outputs = fsqp_first_rows(f, x, rows);
    end
    if bitand(call(4), 2)
        [~, outputs, wants_row] = fsqp_watched(evaluate, x, table.x0_shape);
        if wants_row && isempty(table.x0_shape)
            findings(end + 1) = 0;
        elseif wants_row
            labels = {'obj', 'constr'};
            warning('fsqp:shape', ['fsqp: %s gets x as a column, and acts otherwise on a row. If it was ' ...
                                   'written for a row, the wrong problem is being solved: begin it with ' ...
                                   'x = x(:).''; If for a column, x = x(:); ends this warning'], labels{call(1)});
        end
    end
end

function [values, outputs] = fsqp_values(f, x, inputs, count, rows)
    % VALUES are the numbers in the first output, or in those for each j. It is empty if they cannot be used.
    if isempty(rows)
        outputs = fsqp_outputs(f, count, x, inputs{:});
        parts = outputs(1);
    else
        outputs = fsqp_rows(f, x, rows);
        parts = outputs(~cellfun('isempty', outputs));
    end
    values = [];
    for k = 1:numel(parts)
        part = fsqp_real(parts{k});
        if ~isempty(fsqp_kind(part)) || ~(isempty(rows) || isscalar(part) || numel(part) == numel(x))
            values = [];
            return
        elseif issparse(part) && ~isvector(part)
            part = sum(part, 1);
        end
        values = [values; double(full(part(:)))];
    end
end

function outputs = fsqp_first_rows(f, x, rows)
    % A function that counts j from 0 fails at the last j. Only that one is caught, as catching blinds the debugger.
    outputs = fsqp_rows(f, x, rows(:, 1:end - 1));
    try
        outputs = [outputs, fsqp_rows(f, x, rows(:, end))];
    catch problem
        j = rows(1, end);
        index = regexp(problem.message, '(?<!x)[({][_,]*(\d+)[^:]*: out of bound', 'tokens', 'once');
        % Octave names the running line for a missing function, and not for an output that was left unset.
        is_unset = strcmp(problem.identifier, 'Octave:undefined-function') && ...
                   isempty(strfind(problem.message, sprintf('near line %d,', problem.stack(1).line)));
        if isequal(index, {sprintf('%d', j)})
            warning('fsqp:index', 'fsqp: the error below came at j = %d. Is nf, nineq or neq too large?', j);
        elseif isequal(index, {sprintf('%d', j + 1)})
            warning('fsqp:index', 'fsqp: the error below came at j = %d. j counts from 1, and not from 0', j);
        elseif is_unset || any(strcmp(problem.identifier, {'MATLAB:badsubscript', 'MATLAB:unassignedOutputs'}))
            warning('fsqp:index', ['fsqp: the error below came at j = %d. j counts from 1, and not from 0. ' ...
                                   'Or is nf, nineq or neq too large?'], j);
        end
        rethrow(problem);
    end
end

function [values, other, wants_row] = fsqp_watched(evaluate, x, x0_shape)
    % [values, other] = evaluate(x), and whether the function seems to be written for a row x and not for this column.
    % It does if a row gives other values, unless the row is the shape that broadcasts.
    wants_row = false;
    [values, other, column_broadcasts] = fsqp_listening(evaluate, x);
    if column_broadcasts == 0 || isscalar(x)
        return
    end
    first = values;
    try
        [for_row, ~, row_broadcasts] = fsqp_listening(evaluate, x.');
    catch
        for_row = [];
    end
    % Next to zero the values of the two shapes may agree by chance.
    is_near_zero = max(abs(x)) < 1e-6;
    if ~isempty(for_row) && isnan(column_broadcasts) && (is_near_zero || fsqp_differs(for_row, first, 0))
        % A vector that broadcasts may have any length, and one that is matched entry by entry may not.
        column_broadcasts = fsqp_accepts(evaluate, [x; x(end)]);
        row_broadcasts = fsqp_accepts(evaluate, [x; x(end)].');
    end
    % Once more, to measure noise and to put right whatever the function keeps between calls.
    [values, other] = evaluate(x);
    if isempty(for_row) || numel(first) ~= numel(values)
        return
    elseif numel(for_row) ~= numel(values)
        wants_row = numel(for_row) < numel(values);
    elseif column_broadcasts == 1 && row_broadcasts == 0 && is_near_zero
        wants_row = ~any(isnan(for_row(:)));
    elseif ~(row_broadcasts == 1 && (column_broadcasts == 0 || strcmp(x0_shape, 'column')))
        wants_row = fsqp_differs(for_row, values, abs(values(:) - first(:)));
    end
end

function answer = fsqp_accepts(evaluate, x)
    try
        answer = ~isempty(evaluate(x));
    catch
        answer = false;
    end
end

function answer = fsqp_differs(other, values, noise)
    answer = numel(other) ~= numel(values) || any(abs(other(:) - values(:)) > 1e-9 * abs(values(:)) + 100 * noise);
end
