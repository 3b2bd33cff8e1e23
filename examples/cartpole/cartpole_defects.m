function [c, ceq] = cartpole_defects(x, step)
    % By how much the states at neighbouring times miss the trapezoidal rule.
    cart = 1;
    pole = 0.3;
    arm = 0.5;
    g = 9.81;
    sine = sin(x(:, 2));
    cosine = cos(x(:, 2));
    push = x(:, 5) + pole * arm * x(:, 4).^2 .* sine;
    mass = cart + pole * sine.^2;
    rates = [x(:, 3:4), (push + pole * g * sine .* cosine) ./ mass, ...
             -(push .* cosine + (cart + pole) * g * sine) ./ (arm * mass)];
    c = [];
    ceq = diff(x(:, 1:4)) - step / 2 * (rates(1:end - 1, :) + rates(2:end, :));
end
