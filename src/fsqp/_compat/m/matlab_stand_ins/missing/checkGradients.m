function [valid, err] = checkGradients(fun, x0, varargin)
    % Whether the gradients from fun agree with central differences at a point near x0.
    %
    %   [valid, err] = checkGradients(fun, x0, options, 'Tolerance', 1e-6, 'IsConstraint', false, 'Display', 'off')
    %
    % fun gives [f, g], or with IsConstraint [c, ceq, GC, GCeq], and valid then has one entry for c and one for ceq.
    % err has the relative differences, in the field Objective, or in Inequality and Equality.
    if nargin < 2 || ~isnumeric(x0)
        error('fsqp:input', 'checkGradients: give a function and a point');
    elseif mod(numel(varargin), 2)
        fsqp_ignored('checkGradients', {'the options for differences, and takes central ones'});
        varargin(1) = [];
    end
    options = struct('Tolerance', 1e-6, 'IsConstraint', false, 'Display', 'off');
    for k = 1:2:numel(varargin)
        options.(validatestring(varargin{k}, fieldnames(options), 'checkGradients')) = varargin{k + 1};
    end
    names = merge(logical(options.IsConstraint), {'Inequality', 'Equality'}, {'Objective'});
    count = numel(names);
    % A start such as 0 hides many mistakes. The shift draws no random numbers, since the script may have seeded them.
    x = x0 + 1e-3 * reshape(cos(1:numel(x0)), size(x0));
    [given{1:2 * count}] = feval(fun, x);
    found = cellfun(@(values) zeros(numel(x), numel(values)), given(1:count), 'UniformOutput', false);
    for i = 1:numel(x)
        step = zeros(size(x));
        step(i) = eps()^(1 / 3) * max(abs(x(i)), 1);
        [above{1:2 * count}] = feval(fun, x + step);
        [below{1:2 * count}] = feval(fun, x - step);
        for k = 1:count
            found{k}(i, :) = (above{k}(:) - below{k}(:)) / (2 * step(i));
        end
    end
    for k = 1:count
        gradient = full(given{count + k});
        if count == 1 && ~isscalar(given{1})
            % The Jacobian of residuals has a row for each.
            found{k} = found{k}.';
        end
        if numel(gradient) ~= numel(found{k}) || (min(size(found{k})) > 1 && ~size_equal(gradient, found{k}))
            error('fsqp:input', 'checkGradients: a gradient is %d by %d, and must be %d by %d', ...
                  size(gradient)(1:2), size(found{k}));
        end
        gradient = reshape(gradient, size(found{k}));
        err.(names{k}) = abs(gradient - found{k}) ./ max(abs(gradient), 1);
        valid(k) = all(err.(names{k})(:) <= options.Tolerance);
        if strcmpi(options.Display, 'on')
            printf('%s: the largest relative difference is %g\n', names{k}, max([0; err.(names{k})(:)]));
        end
    end
end
