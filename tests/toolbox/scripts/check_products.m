% A function defines the matrix, and the argument only describes it.
C = [2 1; 0 3; 1 1];
d = [1; 2; 3];
off = optimset('Display', 'off');
x = quadprog(eye(2), [-1; -2], [], [], [], [], [], [], [], optimset(off, 'HessMult', @(B, Y) B * Y + C' * (C * Y)));
near(x, (eye(2) + C' * C) \ [1; 2], 1e-12);
matrices = {C', [], C};
times_c = @(info, Y, flag) info.factor * matrices{2 + sign(flag)} * Y;
options = optimoptions('lsqlin', 'Display', 'off', 'JacobianMultiplyFcn', times_c);
near(lsqlin(struct('factor', 2), d, [], [], [], [], [], [], [], options), (2 * C) \ d, 1e-12);
options = optimoptions('lsqcurvefit', 'Display', 'off', 'JacobianMultiplyFcn', times_c, 'Jacobian', 'on');
[x, ~, ~, ~, ~, ~, J] = lsqcurvefit(@(x, t) deal(t * C * x, struct('factor', t)), [0; 0], 2, d, [], [], options);
near(x, (2 * C) \ d, 1e-8);
near(full(J), 2 * C, 1e-12);
[~, ~, flag] = intlinprog([-2; -3], 1:2, [2 2], 5, [], [], [0; 0], [], ...
                          optimoptions('intlinprog', 'Display', 'off', 'ObjectiveCutOff', -6.5));
assert(flag == -2);
% With a Hessian as the third output of fun, deal gives three outputs or none.
options = optimoptions('fmincon', 'Display', 'off', 'SpecifyObjectiveGradient', true, 'HessianFcn', 'objective');
near(fmincon(@(x) deal(x' * x, 2 * x, 2 * eye(2)), [3; 4], [], [], [], [], [1; -1], [], [], options), [1; 0], 1e-7);
options = optimset('Display', 'off', 'GradObj', 'on', 'Hessian', 'on');
near(fmincon(@(x) deal(x' * x, 2 * x, 2 * eye(2)), [3; 4], [], [], [], [], [1; -1], [], [], options), [1; 0], 1e-7);
