function gradgj = gradcn(x, j)
    if j == 1
        gradgj = [3 * x(1)^2, -6, -4];
    else
        gradgj = [-1, -1, -1];
    end
end
