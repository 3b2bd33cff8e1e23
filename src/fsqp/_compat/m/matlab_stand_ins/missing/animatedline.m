function handle = animatedline(varargin)
    % A line for addpoints to extend.
    handle = line('xdata', [], 'ydata', []);
    first = find(cellfun(@ischar, [varargin, {''}]), 1);
    if first > 2
        addpoints(handle, varargin{1:first - 1});
    end
    set_known('animatedline', handle, varargin(first:end));
end
