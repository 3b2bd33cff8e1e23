"""Solving again with what an earlier run has learnt."""

import pickle

import numpy as np
import pytest
from counting import Counted
from random_problems import RandomProblem
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen
from support import bowl, close, gateway

import fsqp
from fsqp._solver.start.secants import fitted_hessian

N = 12
MIX = np.random.default_rng(0).normal(size=(N, N)) * np.logspace(0, 1, N)


def solve(front_end, load, x0=None, weight=1.0, **options):
    """The result to pass on, x, the objective, and the number of simulations."""
    simulate = Counted(lambda x: (weight * (1 + np.log(np.cosh(MIX @ (x - 1) / 9)).sum()), load * (x @ x) - 6))
    run, x0 = fsqp.cached(simulate), np.full(N, 0.1) if x0 is None else x0
    if front_end == "gateway":
        result = gateway(lambda x, j: run(x)[0], x0, constr=lambda x, j: run(x)[1], nineqn=1, tol1=1e-6, **options)
        assert result.info == 0
        return result, result.x, result.f[0], simulate.calls
    rows = NonlinearConstraint(lambda x: run(x)[1], -np.inf, 0)
    result = getattr(fsqp, front_end)(lambda x: run(x)[0], x0, constraints=rows, **options)
    assert result.success
    return result, result.x, result.fun, simulate.calls


@pytest.mark.parametrize("load", [0.99, 1.01])
@pytest.mark.parametrize("front_end", ["minimize", "minimax", "gateway"])
def test_a_small_change_costs_less_and_survives_pickling(front_end, load):
    earlier, x, *_ = solve(front_end, 1)
    *_, expected, plain = solve(front_end, load, x)
    *_, value, warm = solve(front_end, load, x, warm_start=pickle.loads(pickle.dumps(earlier)))
    close(value, expected, 1e-7)
    assert warm < 0.7 * plain


def test_the_steps_of_a_quadratic_give_its_hessian():
    points = 1e-3 * np.random.default_rng(1).normal(size=(2 * N, N))
    hessian = MIX.T @ MIX / 100 + np.eye(N)
    secants = np.stack((points[:-1], points[1:], np.diff(points, axis=0) @ hessian), axis=1)
    close(fitted_hessian(np.eye(N), np.zeros(N), np.ones(N), secants), hessian, 1e-3)


def test_x0_is_still_the_start_and_the_earlier_result_is_left_alone():
    earlier, *_ = solve("gateway", 1)
    before = pickle.dumps(earlier)
    result, *_ = solve("minimize", 1, np.zeros(N), warm_start=earlier)
    assert not result.history[0].x.any()
    assert pickle.dumps(earlier) == before


@pytest.mark.parametrize("weight", [1e-9, 1e9])
@pytest.mark.parametrize("front_end", ["minimize", "gateway"])
def test_a_curvature_that_is_far_off_only_costs_time(front_end, weight):
    earlier, x, *_ = solve("minimize", 1, weight=weight)
    close(solve(front_end, 2, x, warm_start=earlier)[2], solve("minimize", 2)[2], 1e-6)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_so_do_scales_that_are_far_off(unit):
    earlier = fsqp.minimize(lambda x: rosen(x / unit), np.full(3, 0.5 * unit))
    result = fsqp.minimize(rosen, [0.5, 0, 2], warm_start=earlier)
    assert (result.success, result.fun < 1e-8) == (True, True)


def test_the_result_of_another_problem_gives_the_right_answer():
    for seed in range(12):
        problem = RandomProblem(seed)
        expected, true = problem.minimax(None), problem.objectives
        problem.objectives = lambda x, true=true: 1e3 * true(x) + 1e4 * np.sin(x).sum()
        other, problem.objectives = problem.minimax(None), true
        problem.x0 = other.x
        result = problem.minimax(None, warm_start=other)
        assert (result.success, result.fun) == (True, pytest.approx(expected.fun, rel=1e-6, abs=1e-6))


def test_a_pattern_is_reused_but_not_trusted():
    def chain(link, **options):
        rows = Counted(lambda x: x**2 + link * np.roll(x, 7) - 1)
        given = {"jac": lambda x: -np.ones(80), "constraints": NonlinearConstraint(rows, -np.inf, 0)}
        return fsqp.minimize(lambda x: -x.sum(), np.full(80, 0.5), **given, **options), rows.calls

    earlier = chain(0)[0]
    assert chain(0, warm_start=earlier, maxiter=1)[1] < 40 < chain(0, maxiter=1)[1]
    close(chain(1.5, warm_start=earlier)[0].x, np.full(80, 0.5), 1e-6)


def test_runs_that_failed_can_be_passed_on():
    disc = {"type": "ineq", "fun": lambda x, size: size - x @ x}
    for options in ({"maxfev": 1}, {"maxiter": 1}, {"constraints": disc | {"args": -1}}):
        earlier = fsqp.minimize(bowl, [3, 3], **{"constraints": disc | {"args": 1}} | options)
        assert not earlier.success
        assert fsqp.minimize(bowl, earlier.x, constraints=disc | {"args": 1}, warm_start=earlier).success


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"x0": [0, 0, 0]}, "2 variables, but this one has 3"),
        ({"fun": lambda x: x**2}, "1 objectives, but this one has 2"),
        ({"constraints": LinearConstraint([1, 1], 0)}, "0 linear rows, but this one has 1"),
        ({"constraints": {"type": "ineq", "fun": lambda x: x}}, "0 nonlinear rows, but this one has 2"),
        ({"warm_start": np.ones(2)}, "this ndarray holds no record"),
        ({"warm_start": True}, "this bool holds no record"),
        ({"warm_start": (np.ones(2), [0.0], [], np.zeros(2), 0)}, "this tuple of 5 holds no record"),
    ],
)
def test_another_size_is_an_error(change, text):
    with pytest.raises((TypeError, ValueError), match=f"warm_start .*{text}"):
        fsqp.minimax(**{"fun": bowl, "x0": [0, 0], "warm_start": fsqp.minimize(bowl, [0, 0])} | change)
