function gradgj = gradcn(x, j)
    if j == 1
        gradgj = -prod(x) ./ x;
    else
        gradgj = 2 * x;
    end
end
