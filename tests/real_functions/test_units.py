"""Variables in physical units."""

from functools import partial

import numpy as np
import pytest
from front_ends import FRONT_ENDS, solve_at
from support import close

import fsqp
from benchmarks.judge import is_solved
from benchmarks.problems import TestProblem


@pytest.fixture(params=FRONT_ENDS)
def solve(request):
    return partial(solve_at, request.param)


@pytest.mark.parametrize("unit", [1e-15, 1e-9, 1e-5, 1e6, 1e12])
@pytest.mark.parametrize("start", [3, 0])
@pytest.mark.parametrize("exact", [False, True])
def test_one_variable_near_a_bound(solve, unit, start, exact):
    jac = (lambda x: 2 * (x / unit - 1) / unit) if exact else None
    result = solve(lambda x: (x[0] / unit - 1) ** 2, [start * unit], 0, jac=jac)
    assert result.info == 0
    close(result.f, 0, 1e-11)


def test_a_small_variable_that_starts_at_1(solve):
    result = solve(lambda x: (x[0] / 1e-9 - 1) ** 2, [1], 0)
    assert result.info == 0
    close(result.f, 0, 1e-10)


@pytest.mark.parametrize("start", [[1e-10, 1e-10], [1e-12, 1], [1e9, 1e-9]])
def test_a_start_that_misleads_about_the_units(solve, start):
    result = solve(lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + 1, start, 0)
    assert result.info == 0
    close(result.x, [1, 2], 1e-6)


@pytest.mark.parametrize("digits", [17, 7])
def test_farads_beside_ohms(solve, digits):
    """An RC filter with its corner at 1 kHz, for the least cost."""

    def cost(x):
        return float(f"{x[0] / 1e4 + x[1] / 1e-9:.{digits - 1}e}")

    result = solve(cost, [4.7e3, 2.2e-9], [1, 1e-13], [1e8, 1e-3], ineq=[lambda x: 1 / (2 * np.pi * x.prod()) - 1e3])
    size = (1 / (2 * np.pi * 1e3) / 1e-5) ** 0.5
    assert result.info == 0
    close(result.f, 2 * size, max(1e-9, 10.0 ** (2 - digits)))
    close(result.prices, size / 1e3, 1e-4)


def test_results_are_in_the_users_units():
    units = np.array([1e-9, 1e6])
    result = fsqp.minimize(lambda x: ((x / units - [1, 2]) ** 2).sum(), 3 * units, bounds=[(2e-9, None), (None, None)])
    close([result.x / units, result.jac * units, result.bound_multipliers * units], [[2, 2], [2, 0], [2, 0]], 1e-6)
    close(result.history[0].x / units, 3, 1e-15)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("name", "best"), [("DEGENLPB", -30.73124599), ("AVGASA", -4.631925545)])
@pytest.mark.parametrize("front_end", [100, "minimize"])
def test_linear_rows_in_mixed_units(front_end, name, best, seed):
    problem = TestProblem(name)
    units = 10 ** np.random.default_rng(seed).uniform(-3, 3, problem.x0.size)
    result = solve_at(
        front_end,
        lambda y: problem.fun(y * units),
        *(x / units for x in (problem.x0, problem.lower, problem.upper)),
        a_ub=problem.aub * units,
        b_ub=problem.bub,
        a_eq=problem.aeq * units,
        b_eq=problem.beq,
        jac=lambda y: problem.grad(y * units) * units,
    )
    assert result.info == 0
    assert is_solved(problem, result.x * units, best)


@pytest.mark.parametrize(("units", "upper"), [([1e-9, 1e9], 10), ([1e5, 1, 1e-3, 1e-10, 1e8], np.inf)])
def test_coupled_variables_that_all_start_at_0(solve, units, upper):
    random, units = np.random.default_rng(len(units)), np.array(units)
    axes, best = np.linalg.qr(random.normal(size=(units.size, units.size)))[0], random.uniform(0.5, 2, units.size)
    result = solve(
        lambda x: np.geomspace(1, 10, x.size) @ ((x / units - best) @ axes) ** 2 + 1,
        0 * units,
        -upper * units,
        upper * units,
    )
    assert result.info == 0
    close(result.f, 1, 1e-6)


def test_an_equality_in_small_units_is_not_left_at_its_tolerance(solve):
    close(solve(sum, [2, 1], eq=[lambda x: 1e-8 * (x @ x - 1)]).f, -(2**0.5), 1e-4)
