quiet = optimoptions('quadprog', 'Display', 'off');
H = [2 0 0; 0 2 0; 0 0 2]; f = [-6 -4 2]; A = [1 1 0]; lb = [0 0 0];
[x, fval, flag, output, lambda] = quadprog(H, f, A, 3, [], [], lb, [], [], quiet);
assert({x, fval, flag, lambda.ineqlin, lambda.lower}, {[2; 1; 0], -11, 1, 2, [0; 0; 2]}, 1e-10);
assert(output.firstorderopt < 1e-10);
[x, ~, ~, ~, lambda] = quadprog(sparse(H), f', [], [], sparse([1 1 1]), 1, [], [1 1 1], [0 0 0], quiet);
assert({x, lambda.eqlin, lambda.upper}, {[1; 1; -1], 0, [4; 2; 0]}, 1e-9);
near(quadprog(struct('H', H, 'f', f, 'solver', 'quadprog', 'options', quiet)), [3; 2; -1]);
near(quadprog(H, [], [], [], [1 1 1], 3, [], [], [], quiet), [1; 1; 1]);
said = evalc('x = quadprog([2 2; 0 2], [-3 -3], [], [], [], [], [], [], [], quiet);');
assert(any(strfind(said, 'H is not symmetric')));
near(x, [1; 1]);
% Not convex: the start is a saddle.
[x, fval, flag] = quadprog([0 -1; -1 0], [0 0], [1 1], 2, [], [], [0 0], [], [], quiet);
assert({x, fval, flag}, {[1; 1], -1, 1}, 1e-6);

flag_of = @(varargin) nthargout(3, @quadprog, varargin{:});
assert(flag_of(H, f, A, -1, [], [], lb, [], [], quiet), -2);
assert(flag_of([1 -1; -1 1], [-1 -1], [], [], [], [], [], [], [], quiet), -3);
assert(flag_of([1 0; 0 -1], [0 0], [], [], [], [], [], [], [], quiet), -3);
assert(flag_of(H, f, [], [], [], [], [], [], [], optimoptions(quiet, 'OutputFcn', @(x, v, s) true)), -1);
W = 1 + mod((1:12)' * (1:20) .^ 2, 17);
assert(flag_of(eye(20), -sum(W), W, sum(W, 2), [], [], zeros(20, 1), [], [], optimoptions(quiet, 'MaxIter', 1)), 0);
refused(@() quadprog([1 2 3; 4 5 6], [1 1 1]), 'H must be square');
refused(@() quadprog(H, [1 1]), 'f must have 3 entries');
refused(@() quadprog([1 NaN; 0 1], [1 1]), 'H must not hold NaN');

C = [1 0; 0 1; 1 1]; d = [2 -1 1];
[x, resnorm, residual, flag, ~, lambda] = lsqlin(C, d, [], [], [], [], [0 0], [], [], quiet);
assert({x, resnorm, residual, flag, lambda.lower}, {[1.5; 0], 1.5, [-0.5; 1; 0.5], 1, [0; 1.5]}, 1e-10);
[x, ~, residual, ~, ~, lambda] = lsqlin(sparse(C), d', [1 0], 1, [0 1], 2, [], [], [0 0], quiet);
near(x, [0.5; 2]);
near(C' * residual + [1; 0] * lambda.ineqlin + [0; 1] * lambda.eqlin, [0; 0]);
near(lsqlin(struct('C', C, 'd', d, 'options', quiet)), C \ d');
flag_of = @(varargin) nthargout(4, @lsqlin, varargin{:});
assert(flag_of(C, d, [1 1], -1, [], [], [0 0], [], [], quiet), -2);
assert(flag_of(C, d, [], [], [], [], [], [], [], optimoptions(quiet, 'OutputFcn', @(x, v, s) true)), -1);
assert(flag_of(eye(20), sum(W), W, sum(W, 2), [], [], zeros(20, 1), [], [], optimoptions(quiet, 'MaxIter', 1)), 0);
refused(@() lsqlin(C, [1 2]), 'C must be 2 by 2, with a row for each entry of d');
