function c = only_c(x)
    c = x(1) - 1;
end
