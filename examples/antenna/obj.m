function fj = obj(x, j)
    s = sin((8.5 + j / 2) * pi / 180);
    fj = (1 + 2 * (cos(7 * pi * s) + sum(cos(2 * pi * x * s)))) / 15;
end
