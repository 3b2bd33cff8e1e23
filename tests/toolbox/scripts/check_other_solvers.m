% Options work with Octave's own solvers, whichever solver they were made for.
for solver = {'fsolve', 'lsqnonlin', 'fmincon'}
    options = optimoptions(solver{1}, 'Display', 'off', 'SpecifyObjectiveGradient', true, 'FunctionTolerance', 1e-12);
    near(fsolve(@(x) x^2 - 2, 1, optimoptions(solver{1}, 'Display', 'off')), sqrt(2), 1e-5);
    assert(optimget(options, 'Jacobian'), 'on');
    near(fminunc(@banana, [0 0], options), [1 1], 1e-3);
end

assert(optimset(@fmincon), optimset('fmincon'));
assert({optimset(@linprog).Algorithm, optimoptions('quadprog').Algorithm}, {'dual-simplex', 'interior-point-convex'});
assert(optimset('OutputFcn', @sin, 'TolX', 1).OutputFcn, @sin);
options = optimoptions('fmincon', 'MaxIter', 3, 'TolX', 1, 'Display', 'off');
options = resetoptions(options, {'MaxIterations', 'TolX'});
assert({options.MaxIter, options.StepTolerance, resetoptions(options, 'Display').Display}, {1000, 1e-8, 'final'});
refused(@() resetoptions(options, 'Colour'), 'no option');
options = optimset('MaxIter', '1*numberOfVariables', 'TypicalX', 'ones(numberofvariables,1)', 'Display', 'off');
assert(nthargout(4, @fmincon, @banana, [-1 2], [], [], [], [], [], [], [], options).iterations, 2);

for name = {'ga', 'optimproblem', 'syms', 'particleswarm', 'nonlin_min'}
    if ~exist(name{1})
        try
            eval([name{1} '(1)']);
        catch problem
        end
        assert(~any(strfind(problem.message, 'pkg')), problem.message);
        assert(any(strfind(problem.message, ['fsqp has no ' name{1}])) || strcmp(name{1}, 'nonlin_min'), problem.message);
    end
end
for name = {'linprog', 'intlinprog', 'quadprog', 'lsqlin', 'lsqnonlin', 'lsqcurvefit', 'fseminf', 'createOptimProblem', ...
            'MultiStart', 'GlobalSearch', 'RandomStartPointSet', 'CustomStartPointSet', 'resetoptions'}
    assert(any(strfind(get_help_text(name{1}), upper(name{1}))), name{1});
end
