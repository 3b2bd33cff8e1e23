function gradfj = gradob(x, j)
    s = sin((8.5 + j / 2) * pi / 180);
    gradfj = -4 * pi * s * sin(2 * pi * x * s) / 15;
end
