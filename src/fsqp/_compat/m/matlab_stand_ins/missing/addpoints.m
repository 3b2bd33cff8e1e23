function addpoints(handle, varargin)
    % Extend an animatedline.
    names = {'xdata', 'ydata', 'zdata'};
    for k = 1:numel(varargin)
        pairs(:, k) = {names{k}; [get(handle, names{k}), varargin{k}(:)']};
    end
    set(handle, pairs{:});
end
