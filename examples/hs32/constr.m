function gj = constr(x, j)
    if j == 1
        gj = x(1)^3 - 6 * x(2) - 4 * x(3) + 3;
    else
        gj = 1 - x(1) - x(2) - x(3);
    end
end
