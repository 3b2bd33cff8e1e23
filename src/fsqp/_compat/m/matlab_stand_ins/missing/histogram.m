function varargout = histogram(varargin)
    % Bars for values in bins. The handle has the properties Values, BinCounts, BinEdges and NumBins.
    [where, varargin] = __plt_get_axis_arg__('histogram', varargin{:});
    options = struct('NumBins', [], 'BinEdges', [], 'BinWidth', [], 'BinLimits', [], 'BinCounts', [], ...
                     'Normalization', 'count');
    values = [];
    if ~ischar(varargin{1})
        values = double(varargin{1}(:)');
        varargin(1) = [];
    end
    if mod(numel(varargin), 2)
        varargin = [{merge(isscalar(varargin{1}), 'NumBins', 'BinEdges')}, varargin];
    end
    pairs = reshape(varargin, 2, []);
    for name = fieldnames(options)'
        is_given = strcmpi(pairs(1, :), name{1});
        options.(name{1}) = [{options.(name{1})}, pairs(2, is_given)]{end};
        pairs(:, is_given) = [];
    end
    edges = edges_for(values(isfinite(values)), options);
    if nargout > 0 && isempty([options.BinEdges, options.BinWidth])
        fsqp_say('histogram spreads its bins evenly from the least value to the largest, where MATLAB rounds the edges');
    end
    counts = options.BinCounts;
    total = sum(counts);
    if isempty(counts)
        counts = histc([values, NaN], edges);
        counts = [counts(1:end - 2), sum(counts(end - 1:end))];
        total = numel(values);
    end
    shown = struct('count', counts, 'probability', counts / total, 'percentage', 100 * counts / total, ...
                   'countdensity', counts ./ diff(edges), 'pdf', counts ./ diff(edges) / total, ...
                   'cumcount', cumsum(counts), 'cdf', cumsum(counts) / total);
    heights = shown.(validatestring(options.Normalization, fieldnames(shown), 'histogram'));
    handle = bar(num2cell(where){:}, (edges(1:end - 1) + edges(2:end)) / 2, heights, 1);
    for [value, name] = struct('Values', heights, 'BinCounts', counts, 'BinEdges', edges, 'NumBins', numel(counts))
        addproperty(name, handle, 'any', value);
    end
    set_known('histogram', handle, pairs(:)');
    varargout = repmat({handle}, 1, nargout);
end

function edges = edges_for(values, options)
    limits = options.BinLimits;
    if isempty(limits)
        limits = merge(isempty(values), [0, 1], [min(values), max(values)]);
    end
    width = options.BinWidth;
    if ~isempty(options.BinEdges)
        edges = options.BinEdges(:)';
    elseif ~isempty(width) && isempty(options.BinLimits)
        first = floor(limits(1) / width);
        edges = width * (first:max(ceil(limits(2) / width), first + 1));
    elseif ~isempty(width)
        edges = unique([limits(1):width:limits(2), limits(2)]);
    else
        limits += [-0.5, 0.5] * (limits(1) == limits(2));
        edges = linspace(limits(1), limits(2), [options.NumBins, 10](1) + 1);
    end
end
