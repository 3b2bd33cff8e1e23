function stop = fsqp_watch(call, group, inputs)
    % Call each output function of the solver (GROUP 1) or of the search (2) with these INPUTS.
    stop = false;
    for k = 1:numel(call.watchers{group})
        watcher = call.watchers{group}{k};
        % Asking for no result suits functions with one and without.
        ans = [];
        if isempty(call.extra) || nargin(watcher) == 3
            watcher(inputs{:});
        else
            watcher(inputs{:}, call.extra{:});
        end
        stop = stop || isequal(ans, true);
    end
end
