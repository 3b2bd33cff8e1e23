function stop = fsqp_watch(door, items)
    % Call each output function. ITEMS are x, the state, the names in optimValues, and their values.
    values = cell2struct(items(4:end), regexp(char(items{3}'), '\w+', 'match'), 2);
    inputs = {reshape(items{1}, door.shape), values, char(items{2}')};
    stop = false;
    for k = 1:numel(door.watchers)
        watcher = door.watchers{k};
        % Asking for no result suits functions with one and without.
        ans = [];
        if isempty(door.extra) || nargin(watcher) == 3
            watcher(inputs{:});
        else
            watcher(inputs{:}, door.extra{:});
        end
        stop = stop || isequal(ans, true);
    end
end
