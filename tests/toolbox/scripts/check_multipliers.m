% Each variable is held by one kind of constraint.
target = [-1 3 3 3 3 -3];
con = @(x) deal([x(5)^2 - 1; x(5) - 9], x(6)^3 - 1);
[x, ~, flag, ~, lambda] = fmincon(@(x) sum((x - target).^2), 0.5 * ones(1, 6), [0 0 1 0 0 0], 2, [0 0 0 1 0 0], 4, ...
                                  [0 -inf(1, 5)], [inf 1 inf(1, 4)], con, optimset('Display', 'off'));
near([x flag], [0 1 2 4 1 1 1]);
near([lambda.lower lambda.upper], [2 0 0 0 0 0; 0 4 0 0 0 0]', 1e-5);
near([lambda.ineqlin; lambda.eqlin; lambda.ineqnonlin; lambda.eqnonlin], [2; -2; 2; 0; -8/3], 1e-5);
