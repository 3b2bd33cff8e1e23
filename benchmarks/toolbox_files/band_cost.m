function f = band_cost(x)
    f = sum((x - 1).^2);
end
