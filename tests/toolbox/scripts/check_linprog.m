quiet = optimoptions('linprog', 'Display', 'off');
f = [-3 -5 0]; A = [1 0 0; 0 2 0; 3 2 0]; b = [4 12 18]; Aeq = [1 0 1]; beq = 5; lb = [0 0 0];
[x, fval, flag, output, lambda] = linprog(f, A, b, Aeq, beq, lb, [], quiet);
assert({x, fval, flag, output.constrviolation}, {[2; 6; 3], -36, 1, 0}, 1e-12);
near(lambda.ineqlin, [0; 1.5; 1]);
near(f' + A' * lambda.ineqlin + Aeq' * lambda.eqlin - lambda.lower + lambda.upper, zeros(3, 1));
% Sparse, integer and single arguments; an x0 before the options; a struct.
assert(linprog(sparse(f), sparse(A), int8(b'), sparse(Aeq), single(beq), lb, Inf(3, 1), [1 1 1], quiet), x, 1e-12);
assert(linprog(f, A, b, Aeq, beq, lb, [], [], optimset('Display', 'off', 'LargeScale', 'off', 'Simplex', 'on')), x, 1e-12);
problem = struct('f', f, 'Aineq', A, 'bineq', b, 'Aeq', Aeq, 'beq', beq, 'lb', lb, 'solver', 'linprog', 'options', quiet);
assert(linprog(problem), x, 1e-12);
near(linprog(f, A, b, Aeq, beq, lb, [], optimoptions(quiet, 'Algorithm', 'interior-point')), x);
[x, ~, ~, ~, lambda] = linprog([1 -2], [], [], [], [], [-1 -1], [3 4], quiet);
assert({x, lambda.lower, lambda.upper, numel(lambda.ineqlin)}, {[-1; 4], [1; 0], [0; 2], 0});
assert(evalc('linprog(1, -1, 2);'), sprintf('linprog: The minimum was found, and it meets the constraints.\n'));

assert(nthargout(1:3, @linprog, [1 1], [1 1], -1, [], [], [0 0], [], quiet), {[], [], -2});
assert(nthargout(1:3, @linprog, [1 1], [], [], [], [], [0 2], [1 1], quiet), {[], [], -2});
assert(nthargout(1:3, @linprog, [-1 1], [0 1], 1, [], [], [0 0], [], quiet), {[], [], -3});
assert(nthargout(3, @linprog, f, A, b, [], [], lb, [], optimoptions(quiet, 'OutputFcn', @(x, v, s) true)), -1);
W = 1 + mod((1:12)' * (1:20) .^ 2, 17);
assert(nthargout([1 3], @linprog, -sum(W), W, sum(W, 2), [], [], zeros(20, 1), [], optimoptions(quiet, 'MaxIter', 1)), {[], 0});

refused(@() linprog(), 'at least f');
refused(@() linprog([1 1], [1 2 3], 1), '^linprog: A must be 1 by 2');
refused(@() linprog([1 1], sparse([1 NaN]), 1), 'A must not hold NaN');
refused(@() linprog([1 Inf], [1 1], 1), 'f must be finite');
refused(@() linprog({1}), 'f must be real and numeric');
refused(@() linprog(1, [], [], [], [], 0, 1, [], quiet, 3), 'at most 9 arguments');

% Dense, this A would take 20 GB.
n = 50000;
x = linprog(ones(n, 1), -speye(n), -(1:n), [], [], [], [], quiet);
assert(x, (1:n)');
