function [gain, denominator] = plant(j)
    % Operating point j of a process with three lags: gain / denominator(s).
    gains = [1.0, 1.4, 0.8, 1.2];
    lags = [2.0, 1.0, 0.5
            1.6, 0.8, 0.5
            3.0, 1.5, 0.4
            2.5, 1.2, 0.7];
    gain = gains(j);
    denominator = conv(conv([lags(j, 1), 1], [lags(j, 2), 1]), [lags(j, 3), 1]);
end
