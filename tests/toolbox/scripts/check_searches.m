camel = @(x) (4 - 2.1 * x(1)^2 + x(1)^4 / 3) * x(1)^2 + x(1) * x(2) + (4 * x(2)^2 - 4) * x(2)^2;
problem = createOptimProblem('fmincon', 'objective', camel, 'x0', [-1 2], 'lb', [-2 -1], 'ub', [2 1]);
ms = MultiStart('Display', 'off', 'seed', 1);
[x, fval, flag, output, solutions] = run(ms, problem, 30);
assert({abs(x), fval, flag, output.localSolverTotal}, {[0.0898 0.7127], -1.0316, 1, 30}, 1e-4);
near([solutions(1:4).Fval], [-1.0316 -1.0316 -0.2155 -0.2155], 1e-4);
assert({solutions(1).X, solutions(1).Exitflag, numel([solutions.X0]), size(solutions(1).X0{1})}, {x, 1, 30, [1 2]});
assert(solutions(1).Output.funcCount > 0);
[~, fval, flag, output] = run(GlobalSearch(ms, 'NumTrialPoints', 100), problem);
assert(abs(fval + 1.0316) < 1e-4 && flag == 1 && output.funcCount > 100);
evalc('[x, fval] = fmincon(problem);');
assert(fval, camel(x));
dealt = createOptimProblem('fmincon', 'objective', @(x) deal(x^2 / 10 - cos(3 * x), x / 5 + 3 * sin(3 * x)), 'x0', 4, ...
                           'lb', -5, 'ub', 5, 'options', optimset('GradObj', 'on'));
near(run(GlobalSearch(ms, 'NumTrialPoints', 50), dealt), 0);

% Sets of starts. Without a seed they follow rand.
starts = RandomStartPointSet('NumStartPoints', 4);
rand('seed', 3); first = list(starts, problem);
rand('seed', 3); assert(list(starts, problem), first);
assert(size(first), [4 2]);
assert(all(all(abs(first) <= [2 1])) && ~isequal(list(starts, problem), first));
own = CustomStartPointSet([1.7 -0.8; 9 9]);
assert({own.NumStartPoints, list(own)}, {2, [1.7 -0.8; 9 9]});
assert(nthargout(4, @run, ms, problem, {own, starts}).localSolverTotal, 6);
ms.StartPointsToRun = 'bounds';
[~, fval, ~, output] = ms.run(problem, own);
assert({fval, output.localSolverTotal, ms.startpointstorun, isa(ms, 'MultiStart')}, {-0.2155, 1, 'bounds', true}, 1e-4);

t = 0:0.1:3;
fit = createOptimProblem('lsqcurvefit', 'objective', @(w, t) sin(w * t), 'x0', 1, 'xdata', t, 'ydata', sin(7 * t), 'lb', 0, 'ub', 10);
near(run(ms, fit, 10), 7);
near(run(ms, createOptimProblem('lsqnonlin', 'objective', @(x) x - 2, 'x0', 1), 2), 2);
near(run(ms, createOptimProblem('fminunc', 'objective', 'banana', 'x0', [0 0]), 1), [1 1], 1e-4);

flag_of = @(search, k, varargin) nthargout(3, @run, search, createOptimProblem('fmincon', 'x0', [0 0], varargin{:}), k);
assert(flag_of(ms, CustomStartPointSet([0 0; 5 5]), 'objective', @(x) banana(x(1:2 + (x(1) > 4)))), 2);
assert(flag_of(ms, 1, 'objective', @banana, 'options', optimset('MaxIter', 1)), 0);
assert(flag_of(MultiStart(ms, 'OutputFcn', @(v, s) v.localrunindex == 1 && v.bestfval < 1), 5, 'objective', @banana), -1);
assert(flag_of(MultiStart(ms, 'MaxTime', 0), 5, 'objective', @banana), -5);
assert(flag_of(ms, 1, 'objective', @(x) x(1)), -8);
[x, fval, flag, ~, solutions] = run(ms, setfield(setfield(problem, 'Aineq', [1 0]), 'bineq', -3), 2);
assert({x, fval, flag, numel(solutions)}, {[], [], -2, 0});

refused(@() flag_of(ms, 2, 'objective', @(x) x(3)), 'out of bound');
refused(@() run(ms, problem), 'k is missing');
refused(@() run(ms, problem, 2.5), 'whole number');
refused(@() run(ms, problem, CustomStartPointSet([1 2 3])), 'a column for each of the 2');
refused(@() run(GlobalSearch, fit), 'one of fmincon');
refused(@() MultiStart('Colour', 1), 'no property ''Colour''');
refused(@() createOptimProblem('fmincon', 'xdata', 1), 'has no ''xdata''');
refused(@() createOptimProblem('ga'), 'first name one of');
