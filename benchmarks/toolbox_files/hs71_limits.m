function [c, ceq] = hs71_limits(x)
    c = 25 - prod(x);
    ceq = sum(x.^2) - 40;
end
