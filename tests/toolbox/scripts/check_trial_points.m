% fun's call travels with nonlcon's, except under a journal. The calls must be the same either way.
global CALLS
for x0 = [1 5 5 1; 1 1 1 1; 5 5 5 5; 2 4 4 2]'
    logs = {};
    for journal = {[], [tempname() '.jsonl']}
        CALLS = zeros(0, 5);
        options = optimoptions('fmincon', 'Display', 'off', 'journal', journal{1});
        [~, fval, exitflag, output] = fmincon(@(x) logged(x, 1), x0, [], [], [], [], ones(4, 1), 5 * ones(4, 1), ...
                                              @(x) logged(x, 2), options);
        assert([exitflag, output.funcCount], [1, sum(CALLS(:, 1) == 1)]);
        assert(fval, 17.0140173, 1e-6);
        % A journal also answers a repeated call.
        logs{end + 1} = unique(CALLS, 'rows', 'stable');
    end
    delete(journal{1});
    assert(logs{1}, logs{2});
end
clear global CALLS
