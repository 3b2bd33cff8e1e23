"""The progress line and the picture."""

import re
import sys

import numpy as np
import pexpect
import pytest
from matplotlib import pyplot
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
    assert list(line(constraints, "value").get_ydata()) == list(result.g)
    assert list(line(constraints, "active").get_xdata()) == [1, 2, 3, 4]
    assert np.allclose(np.abs(line(objectives, "active").get_ydata()), result.details.objmax)
    figure.savefig("picture.png")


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
