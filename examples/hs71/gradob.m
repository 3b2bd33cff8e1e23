function gradfj = gradob(x, j)
    total = x(1) + x(2) + x(3);
    gradfj = [x(4) * (x(1) + total), x(1) * x(4), x(1) * x(4) + 1, x(1) * total];
end
