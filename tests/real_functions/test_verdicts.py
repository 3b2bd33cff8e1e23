"""Starts and ends at which the plain tests would say the wrong thing."""

import math
from functools import partial
from itertools import product

import numpy as np
import pytest
from front_ends import FRONT_ENDS, solve_at
from support import close, gateway

import fsqp
from benchmarks.sets import run_problem


@pytest.fixture(params=FRONT_ENDS)
def solve(request):
    return partial(solve_at, request.param)


def disc(x):
    return x @ x - 1


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("start", [[3, 0.5], [0, 0], [2, 0]])
def test_phase_1_lands_on_a_pole(solve, start):
    result = solve(lambda x: -np.log(x).sum(), start, 0, a_ub=[[1, 1]], b_ub=[2])
    assert result.info == 0
    close(result.x, 1, 1e-6)


def test_a_pole_on_a_nonlinear_boundary_that_raises(solve):
    result = solve(lambda x: x[0] - math.log(-disc(x)), [1, 0], ineq=[disc], nan_on=ValueError)
    assert result.info == 0
    close(result.x, [1 - 2**0.5, 0], 1e-6)


@pytest.mark.parametrize("start", [[1, 0], [2, 3], [0.1, -0.2]])
@pytest.mark.parametrize("factor", [1, 3])
def test_an_equality_as_two_inequalities(solve, start, factor):
    result = solve(sum, start, ineq=[lambda x: -factor * disc(x), disc])
    assert result.info == 0
    close([result.f, disc(result.x)], [-(2**0.5), 0], 1e-8)
    close(result.prices, [0, 0.5**0.5], 1e-6)


@pytest.mark.parametrize("width", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize("start", [[1, 0], [2, -3]])
def test_an_equality_as_a_narrow_band(solve, width, start):
    result = solve(sum, start, ineq=[lambda x: -disc(x) - width, lambda x: disc(x) - width])
    assert result.info == 0
    assert abs(disc(result.x)) <= width
    close(result.f, -((2 + 2 * width) ** 0.5), 1e-7)


def test_rows_that_only_touch_are_no_equality(solve):
    result = solve(lambda x: x[0], [1, 0], ineq=[lambda x: -disc(x), lambda x: (x[0] + 1) ** 2 + x[1] ** 2 - 4])
    assert result.info == 0
    close(result.f, -3, 1e-7)


@pytest.mark.parametrize(
    ("objective", "start", "limits", "least"),
    [
        (lambda x: np.cos(x[0]), [0], {}, -1),
        (np.prod, [1, 1], {"ineq": [disc]}, -0.5),
        (np.prod, [0, 0], {"ineq": [disc]}, -0.5),
        (lambda x: x[0] ** 3, [0], {"bl": -1}, -1),
        (lambda x: -(x[0] ** 4), [0], {"bl": 0, "bu": 1}, -1),
        (lambda x: -np.prod(x), [0, 0, 0], {"bl": 0, "a_ub": [[1, 1, 1]], "b_ub": [3]}, -1),
        (lambda x: (x[0] - 1) ** 2 + (x[1] ** 2 - 1) ** 2, [5, 0], {}, 0),
        (lambda x: x @ x + 3 * x[0] * x[1], [0, 0], {"bl": -1, "bu": 1}, -1),
        (lambda x: ((x[2:] - 1) ** 2).sum() + (x[0] * x[1] - 1) ** 2 + 0.1 * (x[0] - x[1]) ** 2, [0] * 12, {}, 0),
        (lambda x: np.abs(x - 1).max(), [0] * 3, {}, 0),
        (sum, [0.5**0.5] * 2, {"eq": [disc]}, -(2**0.5)),
        (lambda x: x[0] ** 2 + x[1] ** 2 / 2, [2, 0], {"ineq": [lambda x: -disc(x)]}, 0.5),
    ],
)
def test_a_maximum_or_a_saddle_is_left(solve, objective, start, limits, least):
    result = solve(objective, start, **limits)
    assert result.info == 0
    close(result.f, least, 1e-7)


def test_a_saddle_with_exact_gradients(solve):
    result = solve(np.prod, [1, 1], ineq=[disc], jac=lambda x: x[::-1])
    close([result.info, result.f], [0, -0.5], 1e-7)


def test_a_saddle_on_a_ridge():
    result = fsqp.minimax(lambda x: np.array([x[0], -x[0]]) + np.cos(x[1]), [1, 0])
    close([result.status, result.fun], [0, -1], 1e-7)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("is_one_sided", [False, True])
def test_a_saddle_among_more_ties_than_it_needs(seed, is_one_sided):
    # A pyramid with 8 faces in three variables. The way down is a fourth, which two further ties may close on one side.
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.normal(size=(4, 4)))[0]
    faces = np.array(
        [[*signs, 0] for signs in product((1, -1), repeat=3)] + is_one_sided * [[0, 0, 0, 1], [0, 0, 0, 2]]
    )

    def values(x):
        return faces @ turn @ x + np.cos(turn[3] @ x)

    def slopes(x):
        return faces @ turn - np.sin(turn[3] @ x) * turn[3]

    result = fsqp.minimax(values, random.uniform(-1, 1, 3) @ turn[:3] * (seed % 2), jac=slopes)
    close([result.status, result.fun], [0, -1], 1e-7)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("side", [1, -1])
def test_a_saddle_that_a_tie_closes_on_one_side(seed, side):
    # The steps go down a pyramid, and never along the last of the turned variables.
    random = np.random.default_rng(seed)
    turn, faces = np.linalg.qr(random.normal(size=(4, 4)))[0], random.normal(size=(5, 3))
    rows, bends = np.vstack((faces @ turn[:3], -faces @ turn[:3], side * turn[3])), random.uniform(0, 2, 11)

    def values(x):
        return rows @ x + bends * ((turn[:3] @ x) ** 2).sum() + np.cos(turn[3] @ x)

    def slopes(x):
        return rows + 2 * np.outer(bends, turn[:3] @ x @ turn[:3]) - np.sin(turn[3] @ x) * turn[3]

    result = fsqp.minimax(values, random.normal(size=3) @ turn[:3], jac=slopes)
    close([result.status, result.fun], [0, -1], 1e-7)


@pytest.mark.parametrize("slope", [1, 10, 100])
@pytest.mark.parametrize("angle", [0, 0.5, 1, 2])
def test_a_saddle_whose_way_down_is_the_edge_of_a_cone(slope, angle):
    # The least curvature is along y[0], but ties rise outside |y[0]| <= 2 y[1].
    turn = np.array([[0, np.cos(angle), np.sin(angle)], [0, -np.sin(angle), np.cos(angle)]])
    rows = np.vstack(([[slope, 0, 0], [-slope, 0, 0]], np.array([[1, -2], [-1, -2]]) @ turn))

    def values(x):
        y = turn @ x
        return rows @ x + x[0] ** 2 + (y[1] ** 2 - y[0] ** 2) / 2 + (y @ y) ** 2 / 4

    def slopes(x):
        y = turn @ x
        return rows + np.array([2 * x[0], 0, 0]) + (y * [-1, 1] + (y @ y) * y) @ turn

    result = fsqp.minimax(values, [40, 0, 0], jac=slopes)
    close([result.status, result.fun], [0, -0.09], 1e-7)


def test_a_start_at_the_solution_stays(solve):
    result = solve(lambda x: x @ x, [0, 0], jac=lambda x: 2 * x)
    assert (result.info, list(result.x), len(result.history)) == (0, [0, 0], 1)


def test_a_kink_at_the_solution(solve):
    result = solve(lambda x: x[0] + 2 * x[1], [0, 0], ineq=[lambda x: np.abs(x).sum() - 1])
    close(result.f, -2, 1e-6)
    assert result.info == 0 or ("kink" in result.message and "gradients" not in result.message)


@pytest.mark.parametrize(
    ("objective", "start", "limits"),
    [
        (lambda x: x[0], [0], {}),
        (lambda x: x[0] + x[1] ** 2, [0, 1], {}),
        (lambda x: -x @ x, [1, 2], {}),
        (lambda x: -x[0], [1, 1], {"eq": [lambda x: x[0] * x[1] - 1]}),
        (lambda x: -x[1], [1, 1], {"eq": [lambda x: x[0] ** 2 - x[1]]}),
        (lambda x: -np.log(x[0]), [1], {"bl": 0.5}),
        (lambda x: -x[0] - x[1], [0, 0], {"bl": 0, "a_ub": [[1, -1]], "b_ub": [1]}),
        (lambda x: -x[0], [1, 1], {"ineq": [lambda x: 1 - x[0] * x[1]]}),
    ],
)
def test_an_unbounded_problem_stops_early_and_says_so(solve, objective, start, limits):
    result = solve(objective, start, **limits)
    assert (result.info, "unbounded" in result.message) == (5, True)
    assert result.iterations < 100


def test_a_distant_minimum_or_inequality_is_no_unboundedness(solve):
    assert solve(lambda x: x[0] * (x[0] - 2e12), [0], jac=lambda x: 2 * x - 2e12).x[0] == pytest.approx(1e12)
    assert solve(lambda x: -x[0], [0], ineq=[lambda x: x[0] - 1e12]).x[0] == pytest.approx(1e12)


def test_the_merit_does_not_follow_a_cubic_away_from_its_equality():
    (run,) = run_problem("BT4", -45.51055074, ["minimize, differences"], np.inf)
    assert run.solved
    assert run.iterations < 30


def test_a_distant_bound_is_no_unboundedness(solve):
    result = solve(lambda x: x[0], [0], -1e18)
    assert (result.info, result.f) == (0, -1e18)


@pytest.mark.parametrize("mode", [100, 110])
def test_the_penalty_does_not_run_away(mode):
    def pieces(y):
        return np.hypot(10 / 49, np.diff(y))

    def constr(y, j):
        return [y[0] - 1, y[-1] - 1, pieces(y).sum() - 12][j - 1]

    t = np.linspace(0, 1, 50)
    result = gateway(lambda y, j: y[:-1] @ pieces(y), 1 - 8 * t * (1 - t), constr=constr, neqn=3, mode=mode)
    assert result.info == 0
    close(result.f, -10.23723, 1e-5)
