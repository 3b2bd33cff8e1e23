"""Inequalities that leave no room between them."""

from functools import partial

import numpy as np
import pytest
from front_ends import FRONT_ENDS, solve_at
from support import close

import fsqp

COSTS = np.array([[8, 6, 10, 9], [9, 12, 13, 7], [14, 9, 16, 5]])
SUPPLIES, DEMANDS = np.array([35, 50, 40]), np.array([45, 20, 30, 30])


@pytest.fixture(params=[*FRONT_ENDS, "fmincon"])
def solve(request):
    return partial(solve_at, request.param)


def shortfalls(x):
    plan = x.reshape(3, 4)
    return np.concatenate((plan.sum(axis=1) - SUPPLIES, DEMANDS - plan.sum(axis=0)))


def test_balanced_transport(solve):
    result = solve(
        lambda x: COSTS.ravel() @ x, np.zeros(12), 0, ineq=[lambda x, i=i: shortfalls(x)[i] for i in range(7)]
    )
    assert result.info == 0
    close(result.f, 1020, 1e-5)
    assert shortfalls(result.x).max() <= 1e-8


def test_balanced_transport_is_cheap():
    points = set()
    rows = {"type": "ineq", "fun": lambda x: points.add(x.tobytes()) or -shortfalls(x)}
    result = fsqp.minimize(lambda x: COSTS.ravel() @ x, np.zeros(12), bounds=[(0, None)] * 12, constraints=rows)
    assert result.success
    assert len(points) < 300


@pytest.mark.parametrize("start", [[2, 1], [2, 0], [0, 0], [0.5, 3]])
def test_complementarity(solve, start):
    rows = [lambda x: -x[0], lambda x: -x[1], lambda x: x[0] * x[1]]
    result = solve(lambda x: (x[0] - 1) ** 2 + (x[1] + 1) ** 2, start, ineq=rows)
    assert result.info == 0
    close(result.f, 1, 1e-6)
    assert max(row(result.x) for row in rows) <= 1e-8


@pytest.mark.parametrize("front_end", [200, 210])
def test_only_the_rows_without_room_are_relaxed_and_the_result_names_them(front_end):
    rows = [lambda x: x[0] + x[1] - 1, lambda x: x[2] - 0.25, lambda x: x[1] - x[0], lambda x: 1 - 2 * x[1]]
    worst = np.zeros(4)

    def objective(x):
        np.maximum(worst, [row(x) for row in rows], out=worst)
        return (x - 1) @ (x - 1)

    result = solve_at(front_end, objective, [3, -1, 2], ineq=rows)
    assert result.info == 0
    close(result.x, [0.5, 0.5, 0.25], 1e-7)
    assert list(result.relaxation > 0) == [True, False, True, True]
    assert (worst <= result.relaxation).all()
    assert result.relaxation.max() <= 1e-8
    assert f"constraint 3 by {result.relaxation[2]:.1e}" in result.message
    assert "constraint 2" not in result.message


def test_minimize_names_the_relaxed_rows():
    rows = [{"type": "ineq", "fun": lambda x: [x[0] - 1, 5 - x[1]]}, {"type": "ineq", "fun": lambda x: 1 - x[0]}]
    result = fsqp.minimize(lambda x: x @ x, [3, 3], constraints=rows)
    assert list(result.constr_relaxation > 0) == [True, False, True]
    assert "row [0] of constraints[0] by" in result.message
    assert "constraints[1] by" in result.message


def test_a_row_that_leaves_no_room_beside_a_bound(solve):
    result = solve(lambda x: (x - 1) @ (x - 1), [1, 1, 0], 0, ineq=[lambda x: np.expm1(x[0] + 2 * x[1])])
    assert result.info == 0
    close(result.f, 2, 1e-7)


@pytest.mark.parametrize("gap", [1e-5, 1])
def test_rows_that_contradict_each_other_are_not_relaxed(solve, gap):
    result = solve(lambda x: x @ x, [3, 1], ineq=[lambda x: x[0] + x[1] - 1, lambda x: 1 + gap - x[0] - x[1]])
    assert result.info == 2
    assert result.grade == ""
