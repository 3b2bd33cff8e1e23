function gj = constr(x, j)
    if j == 1
        gj = 25 - x(1) * x(2) * x(3) * x(4);
    else
        gj = x(1)^2 + x(2)^2 + x(3)^2 + x(4)^2 - 40;
    end
end
