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
        value = f(x, rows(k));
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
    % [values, other] = evaluate(x), and whether the column x seems to be the wrong shape for the function.
    % Evaluations are costly, so a row is tried only on suspicion: a broadcast in Octave, a row x0 in MATLAB.
    wants_row = false;
    [values, other, column_broadcasts] = fsqp_broadcasting(evaluate, x);
    is_suspect = column_broadcasts || (strcmp(x0_shape, 'row') && ~exist('OCTAVE_VERSION', 'builtin'));
    if ~is_suspect || isscalar(x)
        return
    end
    try
        [for_row, ~, row_broadcasts] = fsqp_broadcasting(evaluate, x.');
    catch
        for_row = [];
    end
    % Once more, to measure noise and to put right whatever the function keeps between calls.
    first = values;
    [values, other] = evaluate(x);
    if isempty(for_row) || (row_broadcasts && strcmp(x0_shape, 'column'))
        return
    elseif numel(for_row) ~= numel(values) || numel(first) ~= numel(values)
        wants_row = numel(first) == numel(values);
    elseif column_broadcasts && ~row_broadcasts && max(abs(x)) < 1e-6
        % Next to zero the values may agree by chance.
        wants_row = ~any(isnan(for_row(:)));
    else
        margin = 1e-9 * abs(values(:)) + 100 * abs(values(:) - first(:));
        wants_row = any(abs(for_row(:) - values(:)) > margin);
    end
end

function [values, other, has_broadcast] = fsqp_broadcasting(evaluate, x)
    % Octave can warn of each broadcast. In quiet mode it only notes the last warning.
    has_broadcast = false;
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
    lastwarn('');
    [values, other] = evaluate(x);
    [text, last_id] = lastwarn();
    restore(:) = [];
    lastwarn(earlier, earlier_id);
    if strcmp(last_id, id)
        has_broadcast = ~isempty(strfind(text, 'broadcasting'));
    elseif ~isempty(last_id)
        warning(last_id, '%s', text);
    elseif ~isempty(text)
        warning('%s', text);
    end
end
