function result = hs71_by_sqp(x0)
    % The seconds that Octave's sqp takes, and the objective that it reaches.
    start = tic();
    [~, objective] = sqp(x0, @hs71_cost, @hs71_equality, @(x) -hs71_limits(x), ones(4, 1), 5 * ones(4, 1));
    result = [toc(start), objective];
end
