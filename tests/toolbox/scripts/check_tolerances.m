for tolerance = [1e-12 1e-16 1e-30 0]
    options = optimset('TolX', tolerance, 'TolFun', tolerance, 'TolCon', tolerance, 'MaxFunEvals', 1e5, 'MaxIter', Inf);
    [x, ~, flag] = fmincon(@banana, [-1 2], [], [], [], [], [], [], [], options);
    assert(flag > 0); near(x, [1 1], 1e-5);
    [x, ~, flag] = fmincon(@(x) x(1) + 2 * x(2), [1 1], [], [], [], [], [], [], @(x) deal([], 1e4 * (x * x') - 7e4 - pi), options);
    assert(flag > 0); near(x, -[1 2] * sqrt((7 + pi / 1e4) / 5));
    [x, ~, ~, flag] = fminimax(@(x) [sin(x); cos(x)], -2, [], [], [], [], [], [], [], options);
    assert(flag > 0); near(x, -3 * pi / 4);
end
near(fmincon(@(x) 1e-3 * (x - 5)^2, 0, [], [], [], [], [], [], [], optimset('TolX', 0.1)), 5, 1e-3);
% Two inequalities that make an equality leave no interior.
[x, ~, flag] = fmincon(@(x) sum(x), [1 0.3], [], [], [], [], [], [], @(x) deal([x * x' - pi; pi - x * x'] * 3, []));
assert(flag > 0); near(x, -sqrt([pi pi] / 2), 1e-5);
