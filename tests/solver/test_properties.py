from functools import partial

import numpy as np
import pytest
from random_problems import RandomProblem
from support import close, gateway, reported

import fsqp

SEEDS = range(40)


def assert_kkt(problem, x, bounds, multipliers, weights, tolerance):
    f, g = problem.objectives(x), problem.constraints(x)
    gradient = weights @ problem.gradients(x)
    scale = tolerance * max(1, np.abs(gradient).max())
    close(gradient + bounds + multipliers @ problem.jacobian(x), 0, scale)
    assert (multipliers[: problem.nineq] >= 0).all()
    close(multipliers * g, 0, scale)
    close(np.where(bounds < 0, x - problem.lower, np.where(bounds > 0, problem.upper - x, 0)) * bounds, 0, scale)
    close(np.abs(weights).sum(), 1, 1e-12)
    close(weights @ f, np.abs(f).max(), scale)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("mode", "exact"), [(100, True), (110, True), (200, False), (110, False)])
def test_gateway_stays_feasible_and_ends_at_a_kkt_point(seed, mode, exact):
    problem = RandomProblem(seed)
    x, f, g, multipliers, info, _ = problem.gateway(mode, exact, exact, callback=problem.assert_feasible)
    assert info == 0
    assert (list(f), list(g)) == (list(problem.objectives(x)), list(problem.constraints(x)))
    bounds, of_constraints, weights = np.split(multipliers, [problem.n, problem.n + g.size])
    assert_kkt(problem, x, bounds, of_constraints, weights if weights.size else np.ones(1), 1e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("jac", [None, "2-point", "3-point"])
def test_minimax_stays_feasible_and_ends_at_a_kkt_point(seed, jac):
    problem = RandomProblem(seed)
    result = problem.minimax(jac)
    assert result.success
    for record in result.history:
        problem.assert_feasible(record.x)
    multipliers = np.empty(result.multipliers.size)
    multipliers[np.argsort(problem.is_linear, stable=True)] = -result.multipliers
    assert_kkt(problem, result.x, -result.bound_multipliers, multipliers, result.weights, 1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_nonlinear_equalities_the_objective_never_rises(seed):
    problem = RandomProblem(seed, equalities=False)
    # A tolerance that cannot be met makes the runs go through every remedy.
    history = problem.gateway(100, False, False, tol1=1e-15).details.history
    assert (np.diff([record.fun for record in history]) <= 0).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_minimax_may_rise_but_returns_its_best_point(seed):
    problem = RandomProblem(seed, equalities=False)
    for options in ({"maxiter": 2}, {"maxiter": 4}, {"callback": partial(next, iter([False, False, True]))}):
        result = problem.minimax(**options)
        assert result.success or result.fun == min(record.fun for record in result.history)
    result = problem.minimax(tol=0)
    close(result.fun, min(record.fun for record in result.history), 1e-9)


@pytest.mark.parametrize("seed", [seed for seed in range(60) if RandomProblem(seed).neqn])
def test_al_merit_never_rises_under_the_penalties_of_the_step(seed, capsys):
    problem = RandomProblem(seed)
    history = problem.gateway(100, iprint=3).details.history
    # The penalties are printed after each published step, for the next one.
    penalties = [2.0, *(values[0] for values in reported(capsys.readouterr().out, "p"))][:-1]
    assert penalties
    for penalty, old, new in zip(penalties, history, history[1:], strict=False):
        merit = old.fun + penalty * old.violation
        assert new.fun + penalty * new.violation <= merit + 1e-13 * abs(merit)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_objective_is_never_called_outside(seed):
    problem = RandomProblem(seed, strict=True)
    reference = problem.minimax(keep_feasible=True, check_gradients=True)
    runs = [
        problem.gateway(200),
        problem.gateway(210),
        problem.gateway(200, False, True),
        problem.gateway(210, False, False),
    ]
    assert [run.info for run in runs] == [0] * 4
    assert problem.minimax("2-point", keep_feasible=True).success
    assert problem.minimax("3-point", keep_feasible=True).success
    if not problem.neqn:
        close([run.details.objmax for run in runs], reference.fun, 1e-6)


@pytest.mark.parametrize("linear", [True, False])
@pytest.mark.parametrize("width", [0.3, 1e-2])
def test_differences_at_the_tip_of_a_wedge(linear, width):
    """At the start, no move of one variable is feasible in either direction."""

    def constr(x, j):
        return [-1, 1][j - 1] * (x[0] - x[1]) - width * (x[0] + x[1]) + (not linear) * 1e-3 * (x @ x)

    def obj(x, j):
        assert max(constr(x, 1), constr(x, 2)) <= 1e-15 * linear
        return (x[0] - 1) ** 2 + (x[1] - 1) ** 2

    result = gateway(obj, [0, 0], constr=constr, nineq=2, nineqn=0 if linear else 2, mode=200)
    assert result.info == 0
    close(result.x, [1, 1], 1e-6)


def test_differences_between_two_inequalities_that_leave_no_room():
    def obj(x, j):
        assert abs(x[0] - x[1]) <= 1e-14
        return (x[0] - 1) ** 2 + (x[1] - 3) ** 2

    result = gateway(obj, [0, 0], constr=lambda x, j: [-1, 1][j - 1] * (x[0] - x[1]), nineq=2, mode=200)
    assert result.info == 0
    close(result.x, [2, 2], 1e-6)


@pytest.mark.parametrize(("nineqn", "info"), [(0, 1), (1, 2)])
def test_no_objective_is_called_after_info_1_or_2(nineqn, info):
    result = gateway(lambda x, j: 1 / 0, [0], constr=lambda x, j: x[0] + 1, nineq=1, nineqn=nineqn, bl=[0], mode=200)
    assert result.info == info
    assert np.isnan(result.f).all()
    constraint = {"type": "ineq", "fun": lambda x: -1 - x[0]}
    result = fsqp.minimize(lambda x: 1 / 0, [0], bounds=[(0, 1)], constraints=constraint, keep_feasible=True)
    assert result.status == 2
    assert np.isnan(result.fun)
