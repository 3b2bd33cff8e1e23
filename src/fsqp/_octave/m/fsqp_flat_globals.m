function [outputs, culprits, broadcasts] = fsqp_flat_globals(evaluate, names, only_if_heard = false)
    % [values, outputs] = evaluate(), and the places in NAMES of the globals that broadcast only because they are columns.
    % They are tried as rows one by one, and then all together.
    culprits = zeros(1, 0);
    [values, outputs, broadcasts] = fsqp_listening(evaluate);
    if broadcasts == 0 || (only_if_heard && broadcasts ~= 1)
        return
    end
    kept = cellfun(@fsqp_kept, names, 'UniformOutput', false);
    places = find(cellfun(@(one) iscolumn(one) && numel(one) > 1, kept));
    for k = places
        if fsqp_wants_rows(evaluate, names(k), kept(k), values, broadcasts)
            culprits(end + 1) = k;
        end
    end
    if isempty(culprits) && numel(places) > 1 && fsqp_wants_rows(evaluate, names(places), kept(places), values, broadcasts)
        culprits = places;
    end
    % Once more, to put right whatever the function keeps between calls.
    [~, outputs] = evaluate();
end

function answer = fsqp_wants_rows(evaluate, names, kept, values, broadcasts)
    [for_rows, rows_broadcast] = fsqp_tried(evaluate, names, kept, @(column) column.');
    if isempty(for_rows) || rows_broadcast == 0
        answer = ~isempty(for_rows) && broadcasts == 1;
    else
        % A vector that broadcasts may have any length, and one that is matched entry by entry may not.
        answer = ~isequaln(for_rows, values) && ...
                 isempty(fsqp_tried(evaluate, names, kept, @(column) column([1:end, end]).')) && ...
                 (isempty(values) || ~isempty(fsqp_tried(evaluate, names, kept, @(column) column([1:end, end]))));
    end
end

function [values, broadcasts] = fsqp_tried(evaluate, names, kept, change)
    % VALUES is empty if the function fails with these globals changed.
    values = broadcasts = [];
    unwind_protect
        cellfun(@(name, column) fsqp_globals('assign', name, change(column)), names, kept);
        try
            [values, ~, broadcasts] = fsqp_listening(evaluate);
        end
    unwind_protect_cleanup
        cellfun(@(name, column) fsqp_globals('assign', name, column), names, kept);
    end_unwind_protect
end

function value = fsqp_kept(name)
    % The user's code may have cleared or replaced it.
    try
        value = fsqp_globals('read', name);
    catch
        value = [];
    end
end
