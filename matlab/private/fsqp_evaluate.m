function reply = fsqp_evaluate(functions, calls)
    % Answer a batch of calls f(x, j), each given by five items: the function's number in FUNCTIONS, x,
    % the values of j, the window, and how many numbers one result must have. A second entry beside that
    % count is 0 for a first call of these rows, or 1 to watch for a function that was written for a row x.
    %
    % With no argument: a handle to that watch, for fsqp_whole.m.
    if nargin == 0
        % Locked, since "clear all" in a user's function would leave the handle with nothing to call.
        mlock();
        reply = @fsqp_watched;
        return
    end
    reply = cell(1, 1 + numel(calls) / 5);
    reply{1} = 'ok';
    % fsqp.m ends its list with the shape of x0. Without it the user is in Python, which gives the warnings.
    x0_shape = '';
    if ischar(functions{end})
        x0_shape = functions{end};
    end
    for c = 1:numel(reply) - 1
        [number, x, rows, window, count] = calls{5 * c - 4:5 * c};
        f = functions{number};
        if isscalar(count) || (count(2) == 0 && isempty(x0_shape))
            [reply{c + 1}, unfit] = fsqp_rows(f, x, rows, window, count(1));
        elseif count(2) == 0
            [reply{c + 1}, unfit] = fsqp_first_rows(f, x, rows);
        else
            evaluate = @(point) fsqp_rows(f, point, rows, window, count(1));
            [reply{c + 1}, unfit, wants_row] = fsqp_watched(evaluate, x, x0_shape);
            if wants_row && isempty(x0_shape)
                reply{1} = sprintf('%s %d', reply{1}, c);
            elseif wants_row
                labels = {'obj', 'constr'};
                warning('fsqp:shape', ['fsqp: %s gets x as a column, and acts otherwise on a row. If it was ' ...
                                       'written for a row, the wrong problem is being solved: begin it with ' ...
                                       'x = x(:).''; If for a column, x = x(:); ends this warning'], labels{number});
            end
        end
        if ~isempty(unfit)
            reply = [{'unfit', c}, unfit];
            return
        end
    end
end

function [values, unfit] = fsqp_rows(f, x, rows, window, count)
    % UNFIT is empty, or holds j, the kind and the size of a result that cannot be used.
    values = zeros(count, numel(rows));
    unfit = {};
    guarded = ~isempty(window);
    for k = 1:numel(rows)
        % In Octave 10 an output that was not set leaves this cell empty.
        value = {f(x, rows(k))};
        if isempty(value)
            fsqp_unset_output(f, 1);
        end
        value = value{1};
        if ~(isa(value, 'double') && isreal(value) && numel(value) == count && isvector(value))
            value = fsqp_real(value);
            kind = fsqp_kind(value);
            if ~isempty(kind) || numel(value) ~= count || ~isvector(value)
                unfit = {rows(k), kind, size(value)};
                values = [];
                return
            end
            value = double(value);
        end
        values(:, k) = value;
        if guarded && ~(value >= window(2 * k - 1) && value <= window(2 * k))
            values = values(1:k);
            return
        end
    end
end

function [values, unfit] = fsqp_first_rows(f, x, rows)
    % A function that counts j from 0 fails at the last j. Only that one is caught, as catching blinds the debugger.
    [values, unfit] = fsqp_rows(f, x, rows(1:end - 1), [], 1);
    if isempty(unfit)
        try
            [last, unfit] = fsqp_rows(f, x, rows(end), [], 1);
        catch problem
            if any(strcmp(problem.identifier, {'Octave:index-out-of-bounds', 'Octave:undefined-function', ...
                                               'MATLAB:badsubscript', 'MATLAB:unassignedOutputs'}))
                warning('fsqp:index', 'fsqp: the error below came at j = %d. j counts from 1, and not from 0', rows(end));
            end
            rethrow(problem);
        end
        values = [values, last];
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

function [values, other, broadcasts] = fsqp_listening(evaluate, x)
    % BROADCASTS is 1 or 0 where Octave's warning tells, which saves costly evaluations. It is NaN in MATLAB, from
    % Octave 11 on, and for a function that hides the warning. In quiet mode Octave only notes the last warning.
    broadcasts = NaN;
    if ~exist('OCTAVE_VERSION', 'builtin')
        [values, other] = evaluate(x);
        return
    end
    id = 'Octave:language-extension';
    quiet = warning('query', 'quiet');
    extension = warning('query', id);
    [earlier, earlier_id] = lastwarn();
    restore = {onCleanup(@() warning(quiet.state, 'quiet')), onCleanup(@() warning(extension.state, id))};
    warning('on', 'quiet');
    warning('on', id);
    lastwarn('no warning yet', id);
    [values, other] = evaluate(x);
    [text, last_id] = lastwarn();
    % Silence proves nothing unless a broadcast of our own is heard.
    [~] = ones(2, 1) + ones(1, 2);
    if ~isempty(strfind(text, 'broadcasting'))
        broadcasts = 1;
    elseif strcmp(text, 'no warning yet') && ~isempty(strfind(lastwarn(), 'broadcasting'))
        broadcasts = 0;
    end
    restore(:) = [];
    lastwarn(earlier, earlier_id);
    if isempty(last_id) && ~isempty(text)
        warning('%s', text);
    elseif ~isempty(text) && ~strcmp(last_id, id)
        warning(last_id, '%s', text);
    end
end
