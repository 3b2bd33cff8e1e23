options = optimoptions('fmincon', 'Display', 'off', 'GradObj', 'on', 'GradConstr', 'on', 'HessPattern', speye(3));
fun = @(x) deal(sum((x - 2) .^ 2), sparse(2 * (x - 2)));
nonlcon = @(x) deal(sparse(x(1:2) .^ 2 - [1; 0.25]), [], sparse(1:2, 1:2, 2 * x(1:2), 3, 2), sparse(3, 0));
[x, ~, flag, ~, lambda] = fmincon(fun, sparse(3, 1), sparse([0 0 1]), sparse(1.5), [], [], [], [], nonlcon, options);
assert({x, flag, lambda.ineqnonlin, lambda.ineqlin}, {[1; 0.5; 1.5], 1, [1; 3], 1}, 1e-6);

% Dense, this Jacobian would take 3 GB at each call.
n = 20000;
[x, ~, ~, flag, ~, ~, J] = lsqnonlin(@(x) deal(x .^ 2 - 4, spdiags(2 * x, 0, n, n)), ones(n, 1), [], [], ...
                                     optimset('Jacobian', 'on', 'Display', 'off'));
assert(flag == 1 && max(abs(x - 2)) < 1e-9 && nnz(J) == n);
