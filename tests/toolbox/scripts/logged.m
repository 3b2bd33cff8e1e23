function [first, second] = logged(x, kind)
    % HS71's objective (KIND 1) or constraints (KIND 2). Each call is added to the global CALLS.
    global CALLS
    CALLS(end + 1, :) = [kind, x(:)'];
    if kind == 1
        first = x(1) * x(4) * sum(x(1:3)) + x(3);
    else
        first = 25 - prod(x);
        second = sum(x.^2) - 40;
    end
end
