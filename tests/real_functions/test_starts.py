"""The verdict belongs to the point: it does not depend on where the run has started."""

from functools import partial

import numpy as np
import pytest
from blurs import digits
from front_ends import FRONT_ENDS, solve_at
from scipy.optimize import LinearConstraint
from scipy.special import xlogy
from support import close, rosenbrock

import fsqp
from benchmarks import designs, starts


@pytest.fixture(params=[*FRONT_ENDS, "fmincon"])
def solve(request):
    return partial(solve_at, request.param)


@pytest.mark.parametrize("unit", [1, 1e6, 1e9])
@pytest.mark.parametrize("lower", [-np.inf, 0])
@pytest.mark.parametrize("exact", [False, True])
def test_a_tiny_entry_hides_no_slope(solve, unit, lower, exact):
    jac = (lambda x: 2 * np.array([(x[0] / unit - 1) / unit, x[1] - 2])) if exact else None
    result = solve(lambda x: (x[0] / unit - 1) ** 2 + (x[1] - 2) ** 2, [1e-32, 1], lower, jac=jac)
    assert result.info == 0
    close(result.f, 0, 1e-11)


def test_a_tiny_entry_hides_no_slope_of_a_minimax_problem():
    result = fsqp.minimax(lambda x: [(x[0] - 1) ** 2 + x[1], (x[0] - 1) ** 2 - x[1]], [1e-32, 1])
    assert result.success
    close(result.fun, 0, 1e-9)


@pytest.mark.parametrize(
    ("objective", "start", "limits", "least"),
    [
        (
            lambda x: x @ x,
            [1e-30, 1e-30, 1],
            {
                "bl": [0, -5, -np.inf],
                "bu": [20, 5, np.inf],
                "eq": [lambda x: x[1] + 9 - x[0], lambda x: x[2] - 1 + x[0]],
            },
            50,
        ),
        (lambda x: ((x - [1, 1, 2]) ** 2).sum(), [1e-32, 1e-32, 2], {"eq": [lambda x: x[0] - x[1]]}, 0),
        (lambda x: ((x - 1) ** 2).sum(), [1e-32, 1e-32], {"a_eq": [[1, -1]], "b_eq": [0]}, 0),
        (lambda x: -x[0] * x[1], [1e-32, 1e-40], {"bl": 0, "ineq": [lambda x: x.sum() - 2]}, -1),
        (sum, [1e-300, 1e-40], {"bl": -1}, -2),
        (lambda x: x @ x, [1e-25, 1e-25], {"ineq": [lambda x: 2 - x.sum()]}, 2),
        (lambda x: (x[0] - 7) ** 2, [5 + 1e-13], {"bl": 5}, 0),
    ],
)
def test_tiny_entries_under_constraints(solve, objective, start, limits, least):
    result = solve(objective, start, **limits)
    assert result.info == 0
    close(result.f, least, 1e-6)


@pytest.mark.parametrize("front_end", [100, "minimize", "fmincon"])
@pytest.mark.parametrize("is_linear", [False, True])
def test_the_greatest_entropy(front_end, is_linear):
    rows = np.array([np.ones(21), np.arange(21)])
    limits = {"a_eq": rows, "b_eq": [1, 1]} if is_linear else {"eq": [lambda p, row=row: row @ p - 1 for row in rows]}
    result = solve_at(front_end, lambda p: xlogy(p, p).sum(), np.full(21, 1 / 21), 0, 1, **limits)
    assert result.info == 0
    close(result.f, -1.386293884, 1e-7)


@pytest.mark.parametrize("count", [6, 7])
def test_rounded_rows_are_not_called_infeasible_from_tiny_entries(solve, count):
    result = solve(lambda x: x @ x, [1e-30, -1e-22], ineq=[digits(lambda x: 3 - x[0] - 2 * x[1], count)])
    assert result.info == 0
    close(result.f, 1.8, 1e-4)


def test_a_minimum_with_no_constraint_stays(solve):
    first = solve(rosenbrock, [0, 0])
    again = solve(rosenbrock, first.x)
    assert (first.info, again.info, list(again.x)) == (0, 0, list(first.x))


def test_a_stiff_minimum_of_0_is_reported():
    matrix = np.arange(1e6).reshape(1000, 1000)
    result = fsqp.minimize(
        lambda x: ((matrix @ x + 1) ** 2).sum(), np.zeros(1000), jac=lambda x: 2 * (matrix @ x + 1) @ matrix
    )
    assert result.success
    assert result.fun < 1e-18


@pytest.mark.parametrize("habit", [*starts.HABITS, None])
@pytest.mark.parametrize("solver", starts.OURS)
def test_a_habit_changes_nothing(solver, habit):
    """With no habit, the run starts from its own answer and must not move it."""
    assert [starts.run(seed, solver, habit) for seed in range(8)] == ["solved"] * 8


@pytest.mark.parametrize("family", designs.FAMILIES)
def test_a_design_stays_at_its_answer_for_about_one_gradient(family):
    design = family(np.random.default_rng(0))
    first, _ = designs.solve(design, design.x0)
    again, simulations = designs.solve(design, first.x)
    assert (first.success, again.success, list(again.x)) == (True, True, list(first.x))
    assert simulations <= 3 * (design.x0.size + 1)


@pytest.mark.parametrize("constant", [0, 1e3])
@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
def test_the_verdict_on_a_point_needs_no_step(size, constant):
    def objective(x):
        return size * (np.cosh(x - [1, 2]).sum() + constant)

    def judge(x):
        return fsqp.minimize(objective, x, jac=lambda x: size * np.sinh(x - [1, 2]), maxiter=0).success

    assert (judge([1 + 1e-9, 2]), judge([1 + 1e-3, 2])) == (True, False)


@pytest.mark.parametrize("exact", [False, True])
def test_a_tight_tolerance_improves_an_earlier_answer(exact):
    solve = partial(fsqp.minimize, lambda x: np.cosh(x - [1, 2]).sum(), [1 + 3e-7, 2])
    options = {"jac": lambda x: np.sinh(x - [1, 2])} if exact else {}
    assert list(solve(**options).x) == [1 + 3e-7, 2]
    close(solve(tol=1e-12, **options).x, [1, 2], 1e-11 if exact else 5e-8)


def test_a_kink_in_an_inactive_row_is_not_blamed():
    def valley(x):
        return abs(1 - x[0]) + 100 * abs(x[1] - x[0] ** 2)

    far = {"type": "ineq", "fun": lambda x: 50 - abs(x[1] - x[0] ** 2)}
    result = fsqp.minimize(valley, [-1.2, 1], constraints=far)
    assert (result.status, result.message.count("fun(x) at"), "constraints[0]" in result.message) == (4, 1, False)
    assert "adaptive integrator" in result.message
    assert "noise" in result.message


@pytest.mark.parametrize("seed", range(12))
def test_an_exact_fit_on_a_line_of_equalities_is_reported(seed):
    """Little of a probe's move is left within the equalities, and the objective has neither size nor slope."""
    random = np.random.default_rng(seed)
    n = 3 + 3 * seed
    at, rows = random.normal(size=n), random.normal(size=(n - 1, n))
    line = LinearConstraint(rows, rows @ at, rows @ at)
    for start in (at, np.zeros(n)):
        result = fsqp.minimize(lambda x: (x - at) @ (x - at), start, jac=lambda x: 2 * (x - at), constraints=line)
        assert result.success
        close(result.x, at, 1e-8)
