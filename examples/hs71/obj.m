function fj = obj(x, j)
    fj = x(1) * x(4) * (x(1) + x(2) + x(3)) + x(3);
end
