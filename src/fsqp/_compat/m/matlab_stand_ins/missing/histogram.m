function varargout = histogram(values, bins = 10, varargin)
    % Bars of counts, for a number of bins or their edges. Other options are ignored.
    if ~isnumeric(bins)
        bins = 10;
    end
    if isscalar(bins)
        [counts, centres] = hist(values(:), bins);
    else
        counts = histc(values(:)', bins);
        counts = [counts(1:end - 2), sum(counts(end - 1:end))];
        centres = (bins(1:end - 1) + bins(2:end)) / 2;
    end
    varargout = repmat({bar(centres, counts, 1)}, 1, nargout);
end
