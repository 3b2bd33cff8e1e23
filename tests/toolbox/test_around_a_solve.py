"""Budgets, warm starts, names, reports and journals in the toolbox's nonlinear solvers."""

import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from support import close

import fsqp
from fsqp.toolbox import fgoalattain, fmincon, fminimax, fseminf, lsqnonlin

pytestmark = pytest.mark.filterwarnings("error")
OFF = {"Display": "off"}
X0 = [-1.2, 3]


def valley(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


def disc(x, radius=1.0):
    return x @ x - radius**2, []


def tangents(x, S):
    S = np.array([[0.1, 0]]) if np.isnan(S[0, 0]) else S
    w = np.arange(0, 1.5 + 1e-12, S[0, 0])
    return [], [], x[0] * np.cos(w) + x[1] * np.sin(w) - 1, S


def solved(solver, seen=None, **options):
    def noted(function):
        def call(x, *rest):
            if seen is not None:
                seen.append(x.tobytes())
            return function(x, *rest)

        return call

    banana, options = noted(lambda x: valley(x) @ valley(x)), options | OFF
    if solver == "lsqnonlin within bounds":
        return lsqnonlin(noted(valley), X0, ub=[0.5, 5], **options)
    if solver == "fseminf":
        return fseminf(banana, X0, 1, noted(tangents), **options)
    options["nonlcon"] = noted(disc)
    if solver == "fgoalattain":
        return fgoalattain(noted(lambda x: valley(x) ** 2), X0, [0, 0], [1, 2], **options)
    if solver == "fminimax":
        return fminimax(noted(lambda x: valley(x) ** 2), X0, **options)
    return fmincon(banana, X0, **options) if solver == "fmincon" else lsqnonlin(noted(valley), X0, **options)


every_solver = pytest.mark.parametrize(
    "solver", ["fmincon", "fminimax", "fgoalattain", "fseminf", "lsqnonlin", "lsqnonlin within bounds"]
)


@every_solver
def test_a_budget_counts_every_point_from_the_first(solver):
    for most in (1, 2, 5, 12, 25):
        found = solved(solver, seen := [], MaxFunctionEvaluations=most)
        assert found.exitflag == 0 and f"MaxFunctionEvaluations = {most} " in found.output.message
        assert len(set(seen)) <= most + 2 and np.isfinite(found.x).all()
        assert "x(2)" in str(fsqp.report(found))
    found = solved(solver, MaxTime=0)
    assert found.exitflag == 0 and "time" in found.output.message.lower()


@every_solver
def test_a_journal_spares_every_round(solver):
    plain = solved(solver, every := [])
    solved(solver, first := [], journal="run", MaxFunctionEvaluations=len(set(every)) * 2 // 3)
    found = solved(solver, rest := [], journal="run")
    assert found.x.tolist() == plain.x.tolist() and len(set(first) & set(rest)) <= 2
    assert solved(solver, last := [], journal="run").x.tolist() == plain.x.tolist() and len(set(last)) <= 1


@every_solver
def test_a_pickled_result_serves_as_a_warm_start(solver):
    cold = solved(solver)
    warm = solved(solver, warm_start=pickle.loads(pickle.dumps(cold)))
    assert warm.exitflag == cold.exitflag == 1
    close(warm.x, cold.x, 1e-4)
    with pytest.raises(ValueError, match="warm_start"):
        solved(solver, warm_start=fmincon(lambda x: x @ x, [1, 2, 3], **OFF))


def test_a_warm_start_saves_iterations():
    weights = np.geomspace(1, 100, 12)

    def solve(x0, radius, **options):
        return fmincon(lambda x: weights @ (x - 1) ** 4, x0, nonlcon=lambda x: disc(x, radius), **options, **OFF)

    first = solve(np.zeros(12), 2.0)
    cold, warm = solve(first.x, 2.02), solve(first.x, 2.02, warm_start=first)
    assert warm.exitflag == 1 and warm.output.iterations < cold.output.iterations


def test_a_report_has_the_names_and_the_costs():
    names = {"variable_names": ["width", "depth"], "constraint_names": {"A": ["sum"], "c": "stress"}}
    found = fmincon(lambda x: -3 * x[0] - x[1], [0, 0], [1, 1], 9, ub=[np.inf, 0], nonlcon=disc, **names, **OFF)
    lines = {line.split()[0]: line for line in str(fsqp.report(found)).splitlines() if line.strip()}
    assert "-1.5" in lines["stress"] and "-1" in lines["depth"] and "sum" in lines
    # The cost is that in resnorm, whose slope at the bound is 2 (x - 1).
    assert "-1.5" in str(fsqp.report(lsqnonlin(lambda x: x - 1, 0.0, ub=0.25, **OFF)))
    assert "-1.5" in str(fsqp.report(lsqnonlin(lambda x: x - 1, 0.0, A=1, b=0.25, **OFF)))
    with pytest.raises(ValueError, match="constraint_names may have the fields"):
        solved("fmincon", constraint_names={"nonlcon": "stress"})


def test_a_limit_that_cannot_be_met_is_named(capsys):
    def limits(x):
        return [x @ x - 1, 3 - x[0]], []

    found = fmincon(lambda x: x[1], [0, 0], nonlcon=limits, constraint_names=["mass", "reach"], Display="iter")
    assert found.exitflag == -2 and "reach can reach 2, but must be at most 0" in found.output.message
    close(found.x, [1, 0], 1e-3)
    assert "(not feasible)" in capsys.readouterr().out
    found = fmincon(lambda x: x[1], [0, 0], [[1, 0]], -1, lb=[0, 0], variable_names=["width", "depth"], **OFF)
    assert "At odds: row 1 of A, the bounds on width" in found.output.message


@pytest.mark.parametrize("solver", [fmincon, lsqnonlin])
@pytest.mark.parametrize(
    ("names", "wrong", "expected"),
    [(["mass", "reach", "gap"], 2, "gap"), ({"c": "stress"}, 1, "stress(2)"), ({"ceq": "gap"}, 2, "gap")],
)
def test_a_wrong_gradient_is_named(solver, names, wrong, expected):
    def limits(x):
        gradients = np.array([[1.0, 0, 1], [0, 1, -1]])
        gradients[0, wrong] += 5
        return x - 3, x[0] - x[1], gradients[:, :2], gradients[:, 2]

    options = {"SpecifyConstraintGradient": True, "CheckGradients": True, "constraint_names": names} | OFF
    with pytest.raises(ValueError, match=re.escape(f"{expected} (column {wrong + 1} of")):
        solver(lambda x: x @ x, [1, 1], nonlcon=limits, **options)


@every_solver
def test_a_plot_shows_the_run(solver):
    figure = fsqp.plot(found := solved(solver))
    values = figure.axes[0].lines[0].get_ydata()
    pyplot.close(figure)
    assert len(values) > 2
    if solver.startswith("lsqnonlin"):
        assert values[-1] == pytest.approx(found.resnorm)


def test_a_journal_of_sums_of_squares_still_spares_its_work():
    """The release that wrote it sent a fit with a journal to our solver, and recorded 42 calls."""
    shutil.copy(Path(__file__).with_name("journals") / "lsqnonlin-version-2.jsonl", "old")
    calls = []

    def fun(x):
        calls.append(x)
        return np.array([x[0] - 1, x[1] - 2, x[0] * x[1] - 3])

    found = lsqnonlin(fun, [0, 0], journal="old", **OFF)
    assert found.exitflag == 1 and len(calls) < 20
    close(found.x, lsqnonlin(fun, [0, 0], **OFF).x, 1e-6)
