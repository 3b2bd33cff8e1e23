function fj = obj(x, j)
    fj = (x(1) + 3 * x(2) + x(3))^2 + 4 * (x(1) - x(2))^2;
end
