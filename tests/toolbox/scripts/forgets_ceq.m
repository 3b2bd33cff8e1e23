function [c, ceq] = forgets_ceq(x)
    c = x(1) - 1;
end
