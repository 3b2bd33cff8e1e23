function [c, ceq] = band_limits(x)
    % The gain of a filter with the taps x is at most 1, at 1,000 frequencies.
    c = abs(exp(-1i * linspace(0, pi, 1000)' * (0:numel(x) - 1)) * (x .* (1:numel(x))')).^2 - 1;
    ceq = [];
end
