function ceq = hs71_equality(x)
    % sqp wants each kind of constraint from a function of its own.
    [~, ceq] = hs71_limits(x);
end
