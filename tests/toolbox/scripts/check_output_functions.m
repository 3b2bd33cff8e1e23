global history stop_at
history = {}; stop_at = [];
options = optimoptions('fmincon', 'OutputFcn', @recorder, 'PlotFcn', {@optimplotfval, 'optimplotconstrviolation'});
[x, fval, flag, output] = fmincon(@banana, [0 0], [], [], [], [], [], [], @disc, options);
assert(history(:, 1)', [{'init'}, repmat({'iter'}, 1, output.iterations + 1), {'done'}]);
assert({history{1, 2}, history{end, 2}, history{end, 3}.fval, flag}, {[0 0], x, fval, 1});
values = history{3, 3};
assert(sort(fieldnames(values))', sort({'iteration', 'funccount', 'fval', 'constrviolation', 'firstorderopt', 'stepsize', 'gradient', ...
    'searchdirection', 'directionalderivative', 'lssteplength', 'cgiterations', 'trustregionradius', 'procedure', 'maxfval', 'attainfactor'}));
assert(values.searchdirection, history{3, 2}');
assert(values.directionalderivative, history{2, 3}.gradient' * values.searchdirection, 1e-12);
assert({output.bestfeasible.x, output.bestfeasible.fval, output.cgiterations}, {x, fval, 0});
[f, g] = banana(history{3, 2});
near([values.iteration; values.fval; values.stepsize; values.gradient], [1; f; norm(history{3, 2}); g'], 1e-4);
history = {}; stop_at = 2;
options = optimset('OutputFcn', {@(x, v, s) fprintf(''), 'recorder'});
[x, ~, flag, output] = fmincon(@(x, p) banana(x), [0 0], [], [], [], [], [], [], [], options, 7);
assert({flag, output.iterations, history{end, [1 2 4]}}, {-1, 2, 'done', x, {7}});
history = {};
fmincon(@banana, [0 0], [1 0], -1, [], [], [0 0], [], [], optimset('PlotFcns', @recorder));
assert(history(:, 1), {'init'; 'done'});
