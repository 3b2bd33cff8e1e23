function [characteristic, open, load_response] = closed_loop(x, j)
    % The loop of plant j and the controller kp + ki / s + kd s / (0.1 s + 1), where x = [kp; ki; kd].
    % The sensitivity is open / characteristic, and a load step gives load_response / characteristic.
    [gain, denominator] = plant(j);
    filter_lag = [0.1, 1];
    controller = conv([x(1), x(2)], filter_lag) + [x(3), 0, 0];
    open = conv(denominator, [filter_lag, 0]);
    characteristic = open + [0, 0, 0, gain * controller];
    load_response = gain * filter_lag;
end
