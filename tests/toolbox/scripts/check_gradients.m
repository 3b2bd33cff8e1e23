global asked points
asked = []; points = [];
[~, ~, ~, output] = fmincon(@banana, [0 0], [], [], [], [], [], [], @disc);
assert(all(asked == 1) && all(points(:, 3) == 2) && numel(asked) == output.funcCount);
asked = []; points = [];
options = optimoptions('fmincon', 'SpecifyObjectiveGradient', true, 'SpecifyConstraintGradient', true);
near(fmincon(@banana, [0 0], [], [], [], [], [], [], @disc, options), [0.7864 0.6177], 5e-5);
assert(isequal(unique(asked), [1 2]) && isequal(unique(points(:, 3)), [2; 4]));
options.CheckGradients = true;
con = @(x) deal(x' * x - 1, x(1) - x(2), 2 * x, [1; -1]);
near(fmincon(@(x) deal(sum(x), [1; 1]), [0.1; 0], [], [], [], [], [], [], con, options), -sqrt([0.5; 0.5]));
wrong = @(x) deal(x * x', [2 * x(1), -2 * x(2)]);
refused(@() fmincon(wrong, [1 1], [], [], [], [], [], [], [], options), 'gradient looks wrong.*component 2');
[x, ~, flag, output] = fmincon(wrong, [1 1], [], [], [], [], [], [], [], optimset('GradObj', 'on'));
assert(flag <= 0 && any(strfind(output.message, 'gradient looks wrong')));
by_rows = @(x) deal([x(1); x(2); -sum(x)], [1 0; 0 1; -1 -1]);
refused(@() fminimax(by_rows, [1; 1], [], [], [], [], [], [], [], optimset('GradObj', 'on')), 'g of size 3 by 2; it must be 2 by 3');
square = @(x) deal([x(1)^2 + 3 * x(2); -x(2)], [2 * x(1), 0; 3, -1]);
near(fminimax(square, [1; 1], [], [], [], [], [], [], [], optimset('GradObj', 'on', 'DerivativeCheck', 'on')), [0; 0], 1e-4);
