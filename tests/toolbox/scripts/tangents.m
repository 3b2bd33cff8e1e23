function [c, ceq, K, S] = tangents(x, S, cap)
    % The unit disc's upper half, as one constraint for each angle. This grid stops short of pi.
    if isnan(S(1, 1))
        S = [0.3, 0];
    end
    w = 0:S(1, 1):pi;
    K = x(1) * cos(w) + x(2) * sin(w) - 1;
    c = [];
    if nargin > 2
        c = x(1) - cap;
    end
    ceq = [];
end
