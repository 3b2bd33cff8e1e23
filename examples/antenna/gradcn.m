function gradgj = gradcn(x, j)
    slopes = zeros(8, 1);
    slopes(j) = 1;
    slopes(j + 1) = -1;
    gradgj = slopes(2:7);
end
