% Prints the median seconds and the objective of fmincon on HS71, of sqp in turns with it, and of fmincon on the
% 1,000 constraints. The first turn warms up.
quiet = optimoptions('fmincon', 'Display', 'off');
x0 = [1; 5; 5; 1];
small = zeros(101, 4);
for turn = 1:size(small, 1)
    start = tic();
    [~, objective] = fmincon(@hs71_cost, x0, [], [], [], [], ones(4, 1), 5 * ones(4, 1), @hs71_limits, quiet);
    small(turn, :) = [toc(start), objective, hs71_by_sqp(x0)];
end
large = zeros(11, 2);
for turn = 1:size(large, 1)
    start = tic();
    [~, objective] = fmincon(@band_cost, zeros(10, 1), [], [], [], [], [], [], @band_limits, quiet);
    large(turn, :) = [toc(start), objective];
end
fprintf('%.17g\n', median(small(2:end, :)), median(large(2:end, :)));
