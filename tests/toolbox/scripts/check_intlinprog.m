quiet = optimoptions('intlinprog', 'Display', 'off');
f = [-5 -4 -1]; A = [6 4 0; 1 2 1]; b = [25 6.5]; lb = [0 0 0];
[x, fval, flag, output] = intlinprog(f, [1 2], A, b, [], [], lb, [], quiet);
assert({x, fval, flag, output.constrviolation}, {[4; 0; 2.5], -22.5, 1, 0});
assert(output.relativegap < 1e-4 && output.numfeaspoints >= 1);
assert(intlinprog(f', [1; 2], sparse(A), b', [], [], lb, [], [0 0 0], quiet), x);
assert(intlinprog(struct('f', f, 'intcon', 1:2, 'Aineq', A, 'bineq', b, 'lb', lb, 'options', quiet)), x);
assert(intlinprog(f, true(1, 3), A, b, [], [], lb, [], [], quiet), [4; 0; 2]);
near(intlinprog(f, [], A, b, [], [], lb, [], quiet), linprog(f, A, b, [], [], lb, [], quiet));

assert(nthargout(1:3, @intlinprog, [1 1], 1:2, [], [], [2 2], 3, [0 0], [], quiet), {[], [], -2});
assert(nthargout(1:3, @intlinprog, [-1 1], 1:2, [], [], [], [], [0 0], [], quiet), {[], [], -3});
assert(nthargout(3, @intlinprog, f, 1, A, b, [], [], lb, [], optimoptions(quiet, 'OutputFcn', @(x, v, s) true)), -1);
W = 100 + mod((1:10)' * (1:40) .^ 3, 877);
knapsack = @(x0) nthargout([1 3], @intlinprog, -sum(W), 1:40, W, sum(W, 2) / 2, [], [], zeros(40, 1), ones(40, 1), x0, ...
                           optimoptions(quiet, 'MaxNodes', 0));
assert(knapsack([]), {[], 0});
assert(knapsack(eye(40, 1)), {eye(40, 1), 2});

refused(@() intlinprog(f), 'at least f and intcon');
refused(@() intlinprog(f, [0 1]), 'intcon must hold numbers of variables, from 1 to 3, but it holds 0');
refused(@() intlinprog(f, 1.5), 'it holds 1.5');
