"""Variables far from 0, and scales that the start does not show."""

import math
from functools import partial

import numpy as np
import pytest
from front_ends import FRONT_ENDS, solve_at
from scipy.special import logsumexp, xlogy
from support import close, rosenbrock


@pytest.fixture(params=[*FRONT_ENDS, "fmincon"])
def solve(request):
    return partial(solve_at, request.param)


@pytest.mark.parametrize("origin", [1e3, 1e5, -1e7])
@pytest.mark.parametrize("exp", [math.exp, np.exp])
@pytest.mark.filterwarnings("ignore:overflow")
def test_shape_is_not_taken_for_noise(solve, origin, exp):
    result = solve(lambda x: exp(x[0] - origin) - 2 * (x[0] - origin), [origin])
    assert (result.info, result.noise) == (0, 0)
    close(result.f, 2 - 2 * math.log(2), 1e-8)


@pytest.mark.parametrize(
    ("function", "least"),
    [(np.cos, -1), (lambda u: np.hypot(1, u), 1), (lambda u: -np.exp(-(u**2)), -1), (lambda u: np.tanh(u) ** 2, 0)],
)
@pytest.mark.parametrize("origin", [1e4, 1e6])
def test_features_far_smaller_than_x(solve, function, least, origin):
    result = solve(lambda x: function(x[0] - origin), [origin + 0.7])
    assert (result.info, result.noise) == (0, 0)
    close(result.f, least, 1e-8)


@pytest.mark.parametrize("origin", [1e3, 1e6])
@pytest.mark.parametrize("reach", [3, np.inf])
def test_a_distant_valley(solve, origin, reach):
    result = solve(lambda x: rosenbrock(x - origin), origin + np.array([-1.2, 1]), origin - reach, origin + reach)
    assert (result.info, result.noise) == (0, 0)
    close(result.f, 0, 1e-7)


def test_no_variable_is_scaled_away(solve):
    t = np.arange(11) * 1e4
    powers, slopes = np.vander(t, 5, increasing=True), np.vander(t, 4, increasing=True) * [1, 2, 3, 4]
    rows = [lambda p, row=row: -row @ p[1:] for row in slopes]
    result = solve(lambda p: ((powers @ p - 100 * np.sqrt(t / 1e5)) ** 2).sum(), np.zeros(5), ineq=rows)
    assert result.info == 0
    close(result.f, 20.025435, 1e-4)


def test_a_huge_first_value_is_forgotten(solve):
    t = np.arange(21) * 50.0
    powers = np.vander(t, 6, increasing=True)
    result = solve(lambda p: ((powers @ p - 100 * np.sqrt(t / 1000)) ** 2).sum(), np.ones(6))
    assert result.info == 0
    close(result.f, 23.890054, 1e-4)


@pytest.mark.parametrize("potentials", [(0, 10, 14), (0, 6, 12, 13)])
def test_a_trace_just_off_its_bound(solve, potentials):
    m = np.array(potentials)
    result = solve(lambda x: m @ x + xlogy(x, x).sum(), np.full(m.size, 1 / m.size), 0, eq=[lambda x: x.sum() - 1])
    assert (result.info, result.noise) == (0, 0)
    close(result.f, -logsumexp(-m), 1e-7)


@pytest.mark.parametrize("potentials", [(0, 5.2, 6.2, 5.9, 10, 11), (0, 7.5, 12), (0, 5.4, 13)])
@pytest.mark.parametrize("digits", [6, 7])
def test_a_rounded_trace_is_not_left_on_its_bound(solve, potentials, digits):
    m = np.array(potentials)

    def energy(x):
        return m @ x + xlogy(x, x).sum()

    def printed(value):
        return float(f"{value:.{digits}g}")

    result = solve(lambda x: printed(energy(x)), np.full(m.size, 1 / m.size), 0, eq=[lambda x: printed(x.sum()) - 1])
    assert result.info == 0
    close(energy(result.x), -logsumexp(-m), 1e-4)


@pytest.mark.parametrize("seed", range(17))
def test_a_scale_that_was_measured_at_a_pole_hides_no_slope(solve, seed):
    random = np.random.default_rng(seed)
    m, units = np.array([0, random.uniform(3, 7)]), 10 ** random.uniform(2, 4, 2)
    constant = 10 ** random.uniform(2, 5)
    result = solve(
        lambda y: constant + m @ (y / units) + xlogy(y / units, y / units).sum(),
        units / 2,
        0,
        eq=[lambda y: (y / units).sum() - 1],
    )
    assert result.info == 0
    close(result.f - constant, -logsumexp(-m), 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_poles_at_bounds_that_are_far_from_0(solve, seed):
    random = np.random.default_rng(seed)
    counts, origins = 10 ** random.uniform(-3, 0, 6), 10 ** random.uniform(2, 6, 6)

    def deviance(rates):
        return (rates - counts - counts * np.log(rates / counts)).sum()

    result = solve(lambda x: deviance(x - origins), origins + 1, origins + 1e-8)
    assert result.info == 0
    close(deviance(result.x - origins), 0, 1e-5)


@pytest.mark.parametrize("start", [1e-3, 1e-2])
def test_a_start_so_small_that_rounding_hides_its_variable(solve, start):
    result = solve(lambda x: float(f"{10 + (x[0] / 1e5 - 1) ** 2 + (x[1] - 1) ** 2:.6g}"), [start, 0.5], 0)
    assert result.info == 0
    close(result.f, 10, 1e-3)


@pytest.mark.filterwarnings("ignore:overflow")
def test_phase_1_does_not_end_where_the_objective_overflows(solve):
    result = solve(lambda x: np.exp(10 * x[0] - 10), [0.0], ineq=[lambda x: 1000 * (1 - x[0])])
    assert result.info == 0
    close(result.x, [1], 1e-6)


def test_a_steep_variable_excuses_no_other(solve):
    result = solve(lambda x: 1e9 * x[0] + (x[1] - 2) ** 2, [1, 0], [0, -np.inf], jac=lambda x: [1e9, 2 * (x[1] - 2)])
    assert result.info == 0
    close(result.x, [0, 2], 1e-5)
