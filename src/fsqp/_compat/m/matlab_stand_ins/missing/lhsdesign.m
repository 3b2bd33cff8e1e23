function best = lhsdesign(n, p, varargin)
    % A Latin hypercube: N points in the unit cube of dimension P, with one in each of N slices of every axis.
    % It is the best of 'Iterations' tries by 'Criterion'. With 'Smooth' off, points are in the middle of their slices.
    if nargin < 2 || ~all(cellfun(@(one) isnumeric(one) && isscalar(one) && one >= 0 && one == fix(one), {n, p}))
        error('fsqp:input', 'lhsdesign: give the number of points and the number of variables, as whole numbers');
    elseif mod(numel(varargin), 2)
        error('fsqp:input', 'lhsdesign: options come in pairs of a name and a value');
    end
    options = struct('smooth', 'on', 'criterion', 'maximin', 'iterations', 5);
    for k = 1:2:numel(varargin)
        options.(validatestring(varargin{k}, fieldnames(options), 'lhsdesign')) = varargin{k + 1};
    end
    criterion = validatestring(options.criterion, {'none', 'maximin', 'correlation'}, 'lhsdesign');
    is_smooth = ~any(strcmpi(options.smooth, 'off')) && ~isequal(options.smooth, false);
    best_score = -Inf;
    for attempt = 1:max(options.iterations, 1)
        [~, slices] = sort(rand(n, p), 1);
        points = (slices - merge(is_smooth, rand(n, p), 0.5)) / n;
        if strcmp(criterion, 'none') || n < 2 || p < 1
            best = points;
            return
        elseif strcmp(criterion, 'maximin')
            score = min(arrayfun(@(k) min(sumsq(points(k + 1:end, :) - points(k, :), 2)), 1:n - 1));
        else
            score = -sumsq(triu(corr(points), 1)(:));
        end
        if score > best_score
            best = points;
            best_score = score;
        end
    end
end
