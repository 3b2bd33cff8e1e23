function f = hs71_cost(x)
    f = x(1) * x(4) * (x(1) + x(2) + x(3)) + x(3);
end
