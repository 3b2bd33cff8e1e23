"""The progress line and the picture."""

import re
import sys

import numpy as np
import pexpect
import pytest
from matplotlib import pyplot
from scipy.optimize import Bounds, NonlinearConstraint, differential_evolution
from support import bowl, gateway, python

import fsqp
from examples.published import arguments

CALLS = [
    "fsqp.minimize(lambda x: x[0] ** 4, [1.3], progress=True)",
    "fsqp.fsqp(100, 0, lambda x, j: x[0] ** 4, '', '', '', 1, 0, 0, 0, 0, 99, 0, 1e10, "
    "-9, 9, 1.3, 1e-6, 0, progress=True)",
]


@pytest.mark.parametrize("call", CALLS)
def test_progress_is_one_live_line_on_a_terminal_and_silent_elsewhere(call):
    text = pexpect.spawn(sys.executable, ["-c", f"import fsqp; {call}"], encoding="utf-8", dimensions=(24, 100)).read()
    assert text.count("\n") == 1
    assert len(re.findall(r"\riteration \d+  objective \S+  step \S+  evaluations \d+  time \d\d:\d\d", text)) >= 2
    done = python(f"import fsqp; {call}")
    assert (done.stdout, done.stderr) == ("", "")


@pytest.mark.parametrize("columns", [60, 80])
def test_progress_fits_a_narrow_terminal(columns):
    code = "import fsqp; fsqp.minimize(lambda x: -1.2345678e-20 * (9 - x[0] ** 4), [1.3], progress=True)"
    text = pexpect.spawn(sys.executable, ["-c", code], encoding="utf-8", dimensions=(24, columns)).read()
    lines = [line.rstrip() for line in text.splitlines() if line.strip()]
    assert all(re.search(r"time \d\d:\d\d$", line) and len(line) < columns for line in lines)
    assert "-1.1111" in lines[-1]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def line(axes, label):
    return next(line for line in axes.lines if line.get_label() == label)


def test_the_antennas_picture():
    result = fsqp.fsqp(**arguments("antenna"), full_output=True)
    figure = fsqp.plot(result)
    objective, _, constraints, objectives = figure.axes
    assert list(objective.lines[0].get_ydata()) == [record.fun for record in result.details.history]
    assert list(line(constraints, "inside").get_xdata()) == list(range(5, result.g.size + 1))
    assert 0.01 < min(line(constraints, "inside").get_ydata()) < max(line(constraints, "inside").get_ydata()) < 0.1
    assert list(line(constraints, "active").get_xdata()) == [1, 2, 3, 4]
    assert np.allclose(np.abs(line(objectives, "active").get_ydata()), result.details.objmax)
    figure.savefig("picture.png")


def constraints_panel(result):
    axes = fsqp.plot(result).axes[-1]
    axes.figure.draw_without_rendering()

    def heights(line):
        """Above the limit, as a part of the panel."""
        return (
            axes.transData.transform(line.get_xydata())[:, 1] - axes.transData.transform((0, 0))[1]
        ) / axes.bbox.height

    lines = [one for one in axes.lines if not one.get_label().startswith("_")]
    return {one.get_label(): dict(zip(one.get_xdata(), heights(one), strict=True)) for one in lines}


def test_active_constraints_lie_on_their_limit():
    assert constraints_panel(fsqp.fsqp(**arguments("hs71"), full_output=True)) == {"active": {1: 0, 2: 0}}


def test_a_broken_constraint_stands_out():
    rows = NonlinearConstraint(lambda x: [x @ x + 1e-3, 1e6 + x[0]], -np.inf, [0, 2e6])
    panel = constraints_panel(fsqp.minimize(bowl, [1, 1], constraints=rows))
    assert panel["broken"][0] < -0.05 < 0.05 < panel["inside"][1]


def test_the_units_of_the_rows_do_not_show():
    rows = NonlinearConstraint(lambda x: [1e9 * (x @ x - 1), 1e9 * (x[0] - 5), x[0] - 5, 1e-9 * (x[1] - 5)], -np.inf, 0)
    panel = constraints_panel(fsqp.minimize(bowl, [0, 0], constraints=rows))
    assert panel["active"] == {0: 0}
    # Rows 1 and 2 differ only in their unit.
    assert panel["inside"][1] == pytest.approx(panel["inside"][2])
    assert min(panel["inside"].values()) > 0.1


@pytest.mark.parametrize("seed", range(3))
def test_bounds_as_a_constraint_of_differential_evolution(seed):
    limits = Bounds([-1, -1], [0.3, 0.7])
    result = differential_evolution(bowl, [(-3, 3)] * 2, constraints=limits, polish=fsqp.minimize, rng=seed, tol=0.1)
    assert (result.success, result.maxcv) == (True, 0)
    assert np.allclose(result.x, [0.3, 0.7], rtol=0, atol=1e-8)
    with pytest.raises(ValueError, match=r"constraints\[0\] has 2 entries, but x0 has 3"):
        fsqp.minimize(bowl, [0, 0, 0], constraints=limits)


def test_panels_follow_the_problem():
    disc = {"type": "ineq", "fun": lambda x: 1 - x @ x}
    results = [
        fsqp.minimize(bowl, [1, 2], jac=lambda x: 0 * x),
        fsqp.minimize(bowl, [0, 0], constraints=disc),
        fsqp.minimax(lambda x: x, [0, 0], constraints=disc),
        gateway(bowl, [0], constr=lambda x, j: x[0] ** 2 + 1, nineqn=1),
    ]
    assert [len(fsqp.plot(result).axes) for result in results] == [2, 3, 4, 1]


def test_plot_says_what_it_needs(monkeypatch):
    with pytest.raises(TypeError, match="full_output=True"):
        fsqp.plot(fsqp.fsqp(**arguments("hs32")))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"\[plot\]"):
        fsqp.plot(fsqp.minimize(bowl, [0]))


def test_the_search_for_a_feasible_point_is_shown():
    call = "fsqp.minimize(sum, [9, 9], constraints=dict(type='ineq', fun=lambda x: 1 - sum(x**4)), {}=True)"
    code = f"import fsqp; {call.format('progress')}"
    text = pexpect.spawn(sys.executable, ["-c", code], encoding="utf-8", dimensions=(24, 100)).read()
    assert re.search(r"seeking a feasible point  violation 1.312e\+04  evaluations \d+.*\riteration 0 ", text)
    before, after = python(f"import fsqp; {call.format('disp')}").stdout.split("nit")
    violations = [float(line.split()[2]) for line in before.strip().splitlines()[2:]]
    assert violations[0] == 13121 > violations[1] > violations[-1] > 0
    assert "successfully" in after
