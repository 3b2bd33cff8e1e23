"""fsqp.m's budgets and names."""

import sys

from support import ROOT, run, write


def test_budgets_and_names(octave):
    script = """
        solve = @(limit, options) fsqp(100, 0, @(x, j) sum((x - 2) .^ 4), @(x, j) sum(x .^ 2) - limit, '', '', ...
                                       1, 1, 1, 0, 0, 99, 0, 1e10, [-9 -9], [9 9], [3 1], 1e-8, 0, options);
        for options = {struct('maxfev', 9), struct('maxtime', 0), struct('constraint_names', {{'Größe'}})}
            [~, ~, ~, ~, info, details] = solve(-1, options{1});
            printf('%d %s\\n', info, details.message);
        end
        try, solve(1, struct('variable_names', {{'a'}})); catch error, disp(error.message); end
        try, solve(1, struct('variable_names', 3)); catch error, disp(error.message); end
    """
    command = ["octave-cli", "--quiet", "--no-history", "--path", ROOT / "matlab", write("main.m", script)]
    done = run(command, env={"FSQP_PYTHON": sys.executable})
    by_points, by_time, unmet, miscount, wrong_kind = done.stdout.splitlines()
    assert by_points.startswith("3 The budget maxfev = 9 ended the run")
    assert by_time.startswith("3 The budget maxtime = 0 s ended the run")
    assert unmet.endswith("Größe is 1, but must be at most 0.")
    assert "variable_names has 1 names, but there are 2" in miscount
    assert "variable_names must be a cell array" in wrong_kind
