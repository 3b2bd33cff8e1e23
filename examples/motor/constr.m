function excess = constr(x, j)
    % The voltage at sample j, less its limit.
    global UMAX
    [~, u] = response(x);
    excess = u(j) - UMAX;
end
