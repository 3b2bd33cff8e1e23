% Prints the median seconds and the objective of each call. The calls take turns, after one round to warm up.
quiet = optimoptions('fmincon', 'Display', 'off');
x0 = [1; 5; 5; 1];
lb = ones(4, 1);
ub = 5 * lb;
calls = {@() fmincon(@hs71_cost, x0, [], [], [], [], lb, ub, @hs71_limits, quiet), ...
         @() sqp(x0, @hs71_cost, @hs71_equality, @(x) -hs71_limits(x), lb, ub), ...
         @() fmincon(@band_cost, zeros(10, 1), [], [], [], [], [], [], @band_limits, quiet)};
seconds = zeros(21, numel(calls));
objectives = zeros(1, numel(calls));
for turn = 1:size(seconds, 1)
    for k = 1:numel(calls)
        start = tic();
        [~, objectives(k)] = calls{k}();
        seconds(turn, k) = toc(start);
    end
end
fprintf('%.17g\n', [median(seconds(2:end, :)); objectives]);
