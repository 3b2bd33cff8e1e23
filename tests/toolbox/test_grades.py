"""The solver's grade at the .m front ends, and the display while no point is feasible."""

import numpy as np
from m_scripts import script
from support import m_function

from fsqp.toolbox import fmincon


def test_an_error_in_a_check_loses_no_answer_in_the_users_session(octave):
    m_function("level.m", "if abs(x(2)) > 100, error('sim:range', 'out of range'); end\ny = (x(1) - 1)^2;")
    done = script("""
        far = [1e10; 1e10];
        [x, ~, ~, ~, info, details] = fsqp(100, 0, 'level', '', '', '', 1, 0, 0, 0, 0, 99, 0, 1e10, -far, far, ...
                                           [0; 0], 1e-8, 1e-8);
        fprintf('%.6f %d %s %d\\n', x(1), info, details.grade, details.optimality <= 1e-8);
        [x, ~, flag, output] = fmincon(@(x) level(x, 1), [0 0], [], [], [], [], [], [], [], optimset('Display', 'off'));
        fprintf('%.6f %d %s %d\\n', x(1), flag, output.grade, output.optimality <= 1e-8);
        try
            fmincon(@(x) level(x, 1) - x(2), [0 0]);
        catch problem
            disp(problem.identifier);
        end
    """)
    assert done.stdout.splitlines() == ["1.000000 0 optimal 1", "1.000000 1 optimal 1", "sim:range"]


def test_rows_and_counts_begin_before_a_point_is_feasible(capsys):
    points, shown_at_first_fun = set(), []

    def fun(x):
        shown_at_first_fun.append(capsys.readouterr().out)
        return x.sum()

    def nonlcon(x):
        points.add(x.tobytes())
        return np.sum(x**4) - 1, []

    output = fmincon(fun, np.full(10, 30.0), nonlcon=nonlcon, Display="iter").output
    rows = [row.split() for row in shown_at_first_fun[0].splitlines()[1:]]
    assert len(rows) > 5
    assert [int(row[0]) for row in rows] == list(range(len(rows)))
    assert int(rows[-1][1]) > 50
    assert len(shown_at_first_fun) + int(rows[-1][1]) <= output.funcCount <= len(points)
