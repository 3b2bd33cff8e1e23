said = evalc(['old = optimset(''LargeScale'', ''off'', ''Algorithm'', ''active-set'', ''TolCon'', 1e-9, ''MaxIter'', 2, ' ...
              '''GradConstr'', ''off'', ''Hessian'', ''off'', ''Diagnostics'', ''on'', ''DiffMinChange'', 1e-9, ''PlotFcns'', @optimplotx);']);
assert(said, '');
solve = @(options) nthargout(1:4, @fmincon, @banana, [-1 2], [], [], [], [], [], [], [], options);
r = solve(old);
assert(r{3} == 0 && r{4}.iterations == 2 && any(strfind(r{4}.message, 'MaxIterations')));
options = optimoptions(@fmincon, 'maxiter', 2, 'HessianFcn', @(x, l) eye(2), 'UseParallel', true, 'ScaleProblem', 'obj-and-constr');
options.MaxIterations = 3;
assert([options.MaxIter, optimget(options, 'maxiter'), solve(options){4}.iterations], [3 3 3]);
assert(options.Display, 'final');
assert(optimoptions(options, 'TolX', 1e-3).MaxIter == 3 && optimoptions('fminimax', options).MaxIter == 3);
assert(optimset(options, 'MaxIter', 4).MaxIterations, 4);
assert(any(strfind(evalc('options'), 'MaxIterations')));
save kept.txt options
assert(load('kept.txt').options.MaxIter, 3);
refused(@() optimoptions('fmincon', 'MaxIters', 3), 'no option ''MaxIters''');
refused(@() subsasgn(options, substruct('.', 'Colour'), 1), 'no option ''Colour''');
refused(@() optimoptions('fmincon', 'Display'), 'pairs');
refused(@() optimoptions('Display', 'iter'), 'name the solver');
refused(@() solve(struct('Display', 'loud')), 'Display must be one of');
refused(@() solve(struct('MaxIter', {{3}})), 'MaxIterations must be real');
assert(any(strfind(evalc('solve(struct(''MaxIters'', 3));'), 'no option ''MaxIters''')));
r = solve(optimset('MaxFunEvals', 20));
assert(r{3} == 0 && r{4}.funcCount < 30 && any(strfind(r{4}.message, 'MaxFunctionEvaluations')));
defaults = optimset('fmincon');
defaults.Display = 'notify';
assert(evalc('r = solve(defaults);'), '');
near(r{1}, [1 1], 1e-4);
assert(any(strfind(evalc('solve(optimset(defaults, ''MaxIter'', 1));'), 'MaxIterations')));
lines = strsplit(strtrim(evalc('r = solve(optimset(''Display'', ''iter-detailed''));')), char(10));
assert(numel(lines), r{4}.iterations + 3);
near(solve(optimoptions('fmincon', 'FiniteDifferenceType', 'central', 'TypicalX', [1 1], 'FinDiffRelStep', 1e-6)){1}, [1 1]);
near(fminunc(@(x) (x - 1)^2, 0, optimoptions('fminunc', 'Display', 'off', 'MaxIterations', 50)), 1);
near(fminunc(@(x) (x - 1)^2, 0, optimoptions('fmincon', 'Display', 'off')), 1);

% For Octave's solvers the options are a plain struct with the old names, in which new names may be set too.
for solver = {'fminunc', 'fsolve'}
    o = optimoptions(solver{1}, 'MaxIterations', 50, 'FunctionTolerance', 1e-9, 'Mine', 3);
    assert(o, struct('MaxIter', 50, 'TolFun', 1e-9, 'Mine', 3));
    assert(optimget(optimset(optimset('TolX', 1e-3), rmfield(o, 'Mine')), 'MaxIter'), 50);
    iterations = @(o) nthargout(4, solver{1}, @(x) exp(x), 9, o).iterations;
    o.MaxIterations = 2;
    assert([iterations(o), iterations(optimoptions(o, 'MaxIter', 3))], [2 3]);
    o.SpecifyObjectiveGradient = true;
    assert({optimget(o, 'GradObj'), optimget(o, 'Jacobian')}, {'on', 'on'});
end
