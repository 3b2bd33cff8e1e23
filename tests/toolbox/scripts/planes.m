function [c, ceq, K1, K2, S] = planes(x, S)
    % The unit ball, as one constraint for each pair of angles, and a second K over a line.
    if isnan(S(1, 1))
        S = [0.25, 0.25; 0.1, 0];
    end
    [u, v] = meshgrid(0:S(1, 1):2, 0:S(1, 2):1.5);
    K1 = (x(1) * cos(u) + x(2) * sin(u)) .* sin(v) + x(3) * cos(v) - 1;
    K2 = x(1) * sin(0:S(2, 1):3)' - 0.9;
    c = [];
    ceq = [];
end
