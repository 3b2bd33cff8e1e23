function [c, ceq, GC, GCeq] = disc(x)
    global points
    points(end + 1, :) = [x(:)', nargout];
    c = [x(1)^2 + x(2)^2 - 1, x(1) - 5, -x(2) - 5];
    ceq = [];
    if nargout > 2
        GC = [2 * x(1), 1, 0; 2 * x(2), 0, -1];
        GCeq = [];
    end
end
