function [x, y, z, pairs] = sampled(f, varargin)
    % f(x, y) on a grid over the interval among the arguments, and the names and values after it.
    limits = [-5, 5];
    if ~isempty(varargin) && isnumeric(varargin{1})
        limits = varargin{1};
        varargin(1) = [];
    end
    [x, y] = meshgrid(linspace(limits(1), limits(2), 51), linspace(limits(end - 1), limits(end), 51));
    z = real(arrayfun(f, x, y));
    if mod(numel(varargin), 2)
        fsqp_ignored('a plot of a function', {'its line style'});
    end
    pairs = varargin(1 + mod(numel(varargin), 2):end);
end
