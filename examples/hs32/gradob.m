function gradfj = gradob(x, j)
    a = 2 * (x(1) + 3 * x(2) + x(3));
    b = 8 * (x(1) - x(2));
    gradfj = [a + b, 3 * a - b, a];
end
