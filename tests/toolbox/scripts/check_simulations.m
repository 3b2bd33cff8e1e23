global asked fsqp_x
near(fmincon(@(x) 10 * x - log(x), 3), 0.1);
try
    fmincon(@(x) (x - 9)^2 + fragile(2 * x - 0.4)(1) * 0, 0.3);
    error('no error');
catch problem
    assert({problem.identifier, problem.stack(1).name}, {'sim:diverged', 'fragile'});
    assert(fsqp_x >= 0.3 && fsqp_x < 1);
end
[x, ~, flag, output] = fmincon(@(x) -100 * x, 0, [], [], [], [], [], [], @fragile, struct('nan_on', 'sim:diverged'));
near([x flag], [1 1]);
assert(output.nfail > 0);
refused(@() fmincon(@(x) x, 2, [], [], [], [], 2, 3, @fragile, struct('nan_on', true)), 'the simulation diverged');

options = optimoptions('fmincon', 'journal', [tempname() '.jsonl'], 'keep_feasible', true);
asked = [];
x = fmincon(@banana, [0 0], [], [], [], [], [], [], @disc, options);
first = numel(asked);
near(fmincon(@banana, [0 0], [], [], [], [], [], [], @disc, options), x);
assert(numel(asked) - first < first / 4);
delete(options.journal);
near(fmincon(@(x) (x - 1)^2 + 0 * chol(1e-300 + 0.25 - x^2), 0, [], [], [], [], [], [], @(x) deal(x^2 - 0.25, []), struct('keep_feasible', true)), 0.5);
assert(any(strfind(evalc('fmincon(@(x) x^2, 1, [], [], [], [], [], [], [], struct(''workers'', 2));'), 'workers has no effect')));
