function [c, ceq] = fragile(x)
    if x(1) > 1.5
        error('sim:diverged', 'the simulation diverged');
    end
    c = [x(1)^2 - 1; -x(1) - 4];
    ceq = [];
end
