quiet = optimoptions('fseminf', 'Display', 'off');
solve = @(fun, x0, con, varargin) nthargout(1:5, @fseminf, fun, x0, 1, con, [], [], [], [], [], [], varargin{:});
r = solve(@(x) -x(1) - 2 * x(2), [0 0], @tangents, quiet);
assert(r(1:3), {[1 2] / sqrt(5), -sqrt(5), 1}, 2e-4);
[~, ~, K] = tangents(r{1}, [0.003, 0]);
assert(max(K) < 1e-7 && abs(r{2} + sqrt(5)) < 1e-7 && r{4}.constrviolation < 1e-7);
% The end of the interval, which the first grid misses, is what binds.
r = solve(@(x) x(1) + 10 * (x(2) + 1)^2, [0; 0], 'tangents', quiet);
near(r{1}, [-1; -1]);
% A further argument, and a multiplier for c alone.
r = solve(@(x, cap) -x(1) - x(2), [0 0], @tangents, quiet, 0.6);
near([r{1}, r{5}.ineqnonlin], [0.6 0.8 0.25], 1e-3);
[x, ~, flag, ~, lambda] = fseminf(struct('objective', @(x) -x(2), 'x0', [0 0], 'ntheta', 1, 'seminfcon', @tangents, ...
                                          'Aeq', sparse([1 0]), 'beq', 0.6, 'options', quiet));
assert({x, flag, lambda.eqlin}, {[0.6 0.8], 1, -0.75}, 1e-3);

[x, fval, flag] = fseminf(@(x) -x * [1; 2; 3], [0 0 0], 2, @planes, [], [], [], [], [], [], quiet);
[~, ~, K1, K2] = planes(x, [0.0025, 0.0025; 0.001, 0]);
assert(flag == 1 && max([K1(:); K2]) < 1e-7 && abs(fval + sqrt(14)) < 1e-6);

% This one ignores S. Its highest sample is 0.2% below the peak.
r = solve(@(x) x, 0, @(x, S) deal([], [], sin(0:0.3:3) - x, S), quiet);
near(r{1}, 1);

assert(solve(@(x) x(1), [0 0], @(x, S) deal([], [], sin(0:0.3:3) + x(1)^2 - 0.999, S), quiet){3}, -2);
assert(solve(@(x) x(2), [0 0], @tangents, quiet){3}, -3);
assert(solve(@banana, [-1 0], @tangents, optimoptions(quiet, 'MaxIter', 2)){3}, 0);
assert(solve(@banana, [-1 0], @tangents, optimoptions(quiet, 'OutputFcn', @(x, v, s) v.iteration == 2)){3}, -1);
refused(@() fseminf(@banana, [0 0], 0.5, @tangents), 'ntheta must be');
refused(@() fseminf(@banana, [0 0], 2, @tangents), 'seminfcon must return \[c, ceq, K1, K2, S\]');
refused(@() fseminf(@banana, [0 0], 1, []), 'seminfcon is missing');
