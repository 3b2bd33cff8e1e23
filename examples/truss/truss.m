% The lightest ten-bar cantilever truss whose stresses stay within their limit.
% Units are inches, kips and pounds. The least weight is 1593.18.
x0 = 20 * ones(1, 10);
lb = 0.1 * ones(1, 10);
options = optimoptions('fmincon', 'Algorithm', 'sqp', 'Display', 'final');
[areas, weight, exitflag] = fmincon(@truss_weight, x0, [], [], [], [], lb, [], @truss_limits, options);

fprintf('weight %.2f, exitflag %d\n', weight, exitflag);
fprintf('areas%s\n', sprintf(' %.2f', areas));

[nodes, bars] = truss_layout();
figure;
hold on;
for k = 1:10
    plot(nodes(bars(k, :), 1), nodes(bars(k, :), 2), 'b', 'LineWidth', 0.5 + areas(k));
end
axis equal;
title(sprintf('Ten-bar truss of %.0f lb', weight));
