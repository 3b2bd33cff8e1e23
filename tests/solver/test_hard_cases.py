"""Problems on which other solvers failed their users, each with differences and tolerances of 1e-8."""

from functools import partial

import numpy as np
import pytest
from front_ends import FRONT_ENDS, solve_at
from support import close


@pytest.fixture(params=FRONT_ENDS)
def solve(request):
    return partial(solve_at, request.param)


def test_a_difference_crosses_a_bound(solve):
    limits = [lambda x: -np.sqrt(x[0]) - x[1], lambda x: np.sqrt(x[0]) + x[1] - 1.5]
    result = solve(lambda x: x[1] ** 2 - x[0] ** 2, [0.9, 0.5], 0, 1, limits)
    assert result.info == 0
    close([*result.x, result.f], [1, 0, -1], 1e-7)


def test_a_fixed_variable_and_an_integer_start(solve):
    result = solve(
        lambda x: (8 * x[0] ** 2 + 12 * x[0] * x[1] + 17 * x[1] ** 2) / 20 - 5 * x[1], [0, 0], [0, -np.inf], [0, np.inf]
    )
    assert result.info == 0
    close(result.f, -125 / 17, 1e-12)


def test_infeasible_is_not_called_solved(solve):
    result = solve(lambda x: 1.0, [0, 0, 0], -2, 2, a_ub=[[1, 1, 0], [0, -1, -1]], b_ub=[-3, -2])
    assert result.info == 1
    assert "constraint 1, constraint 2" in result.message or "row [0] of constraints[0], row [1]" in result.message


def test_tiny_scale(solve):
    t = np.linspace(1, 2, 100)

    def peak(x):
        return x[0] * np.exp(-(((t - x[1]) / x[2]) ** 2) / 2)

    result = solve(lambda x: ((peak(x) - peak([1.2e-8, 1.4, 0.11])) ** 2).sum(), [1.5e-8, 1.6, 0.2])
    assert result.f < 1e-19


def test_one_huge_gradient_entry(solve):
    result = solve(
        lambda x: (x[0] - 2) ** 2 + (x[1] - 2) ** 2 + (np.tan(x[2]) + 1.23) ** 2,
        [-1.82, -1.73, 1.56],
        [-5, -5, -np.pi / 2],
        [10, 10, np.pi / 2],
        [lambda x: x[1] ** 3 - x[0], lambda x: x[0] ** 3 - x[1]],
    )
    assert result.info == 0
    assert min(abs(result.f - 2), abs(result.f - 18)) < 1e-6


def test_a_repeated_equality(solve):
    twice = [lambda x: x[0] * x[1] - 20] * 2
    result = solve(
        lambda x: (x[0] - 1) ** 2 + 100 * (x[1] - x[0] ** 2) ** 2, [0, 0], eq=twice, a_eq=[[1, 1]], b_eq=[10]
    )
    assert result.info == 0
    close(sorted(result.x), [5 - 5**0.5, 5 + 5**0.5], 1e-8)
    close(result.x.sum(), 10, 1e-12)


def test_dependent_linear_rows(solve):
    costs = np.array([20, 15, 12, 14, 12, 10, 17, 12, 11])
    sums = np.vstack((np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))))
    totals = [7000, 12400, 7100, 13700, 5800, 7000]
    result = solve(costs.dot, np.zeros(9), 0, a_eq=sums, b_eq=totals)
    assert result.info == 0
    close(result.f, 349300, 1e-6)
    close(sums @ result.x, totals, 1e-9)


def test_every_gradient_is_zero_at_the_start(solve):
    result = solve(lambda x: x @ x, [0, 0], eq=[lambda x: 1 + x[0] ** 2 / 9 - x[1] ** 2 / 16])
    assert result.info == 0
    close([*np.abs(result.x), result.f], [0, 4, 16], 1e-6)


def test_the_function_overwrites_x(solve):
    def in_place(x):
        x -= np.arange(5)
        x *= x
        return x.sum()

    result = solve(in_place, np.full(5, 1.5))
    assert result.info == 0
    assert result.iterations <= 5
    close(result.x, np.arange(5), 1e-7)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_nan_beyond_the_domain(solve):
    start = [0.04, 0.08, 0.1, 0.15, 0.25, 0.35]
    result = solve(lambda p: p @ np.log(p), start, a_eq=[np.ones(6), np.arange(1, 7)], b_eq=[1, 4.5])
    assert result.info == 0
    close(result.f, -1.6135810982, 1e-9)
