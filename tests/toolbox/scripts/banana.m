function [f, g] = banana(x)
    global asked
    asked(end + 1) = nargout;
    f = 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    if nargout > 1
        g = [-400 * (x(2) - x(1)^2) * x(1) - 2 * (1 - x(1)), 200 * (x(2) - x(1)^2)];
    end
end
