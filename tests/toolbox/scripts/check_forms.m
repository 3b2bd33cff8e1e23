warning('off', 'Octave:legacy-function', 'local');
near(fmincon('banana', [0 0], [], [], [], [], [], [], 'disc'), [0.7864 0.6177], 5e-5);
near(fmincon('(x(1)-1)^2 + (x(2)-2)^2', [0 0]), [1 2]);
near(fmincon('@(z) (z - 4)^2', 0), 4);
near(fmincon('cos', 3), pi);
near(fmincon('x', 3, -1, 2), -2);
near(fmincon(inline('(x(1)-1)^2 + x(2)^2'), [5; 5]), [1; 0]);
near(fmincon('(x - P1)^2 + P2', 0, [], [], [], [], [], [], [], [], 3, 4), 3);
data.centre = [3 4];
near(fmincon(@(x, d, r) sum((x - d.centre).^2), [0 0], [], [], [], [], [], [], @(x, d, r) deal(x * x' - r{1}^2, []), [], data, {1}), [0.6 0.8]);
near(fmincon({@(x) (x - 2)^2, @(x) 2 * (x - 2)}, 0, [], [], [], [], [], [], [], optimset('GradObj', 'on')), 2);

problem.options = optimoptions('fmincon', 'Display', 'none', 'Algorithm', 'sqp');
problem.solver = 'fmincon';
problem.objective = @banana;
problem.x0 = [0, 0];
problem.Aineq = [1 2];
problem.bineq = 1;
near(fmincon(problem), [0.5022 0.2489], 5e-5);
refused(@() fminimax(problem), 'solver is ''fmincon''');
problem.Ain = 1;
assert(any(strfind(evalc('fmincon(problem);'), 'field Ain is ignored')));

quiet = struct('display', 'OFF');
inner = @(a) fmincon(@(y) (y - a)^2, 0, [], [], [], [], [], [], [], quiet);
near(fmincon(@(a) (inner(a) - 2)^2, 0, [], [], [], [], [], [], [], optimset(quiet, 'DiffMinChange', 1e-5)), 2, 1e-4);

ans = 7;
x = fmincon(@(x) x^2, 1);
assert(ans, 7);
