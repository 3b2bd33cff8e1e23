"""The interior step finds a feasible point where there is one, and says what it knows where it finds none."""

import casadi as ca
import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from support import close

import fsqp
from benchmarks.power_grids import power_grid
from benchmarks.sparse import ipopt
from benchmarks.sparse_families import Builder


def solve(problem, told="hessians", **options):
    return fsqp.minimize(**problem.arguments(told), sparse=True, **options)


@pytest.mark.parametrize(("seed", "told"), [(0, "hessians"), (1, "hessians"), (2, "jacobians"), (3, "values")])
def test_a_tree_of_links_that_differ_in_stiffness(seed, told):
    b, random, n = Builder(), np.random.default_rng(seed), 200
    upper = random.choice([1.05, 1.12], n)
    x = b.variable(n, (0.95 + upper) / 2, 0.95, upper)
    parents = random.integers(0, np.arange(1, n)).tolist()
    b.require((10 ** random.uniform(1, 4, n - 1) * (x[1:] - x[parents])) ** 2, upper=1)
    result = solve(b.minimise(ca.sumsqr(x - 1)), told)
    assert result.success
    close(result.x, np.ones(n), 1e-5)


@pytest.mark.parametrize("lower", [-np.inf, 4], ids=["inequality", "equality"])
def test_a_row_that_starts_beside_a_pole(lower):
    """Its first gradient is 1e14, and 16 at the solution."""
    b = Builder()
    x = b.variable(50, np.append(1e-7, np.ones(49)), 0)
    b.require(1 / x, lower, 4)
    result = solve(b.minimise(ca.sumsqr(x)))
    assert result.success
    close(result.x, np.full(50, 0.25), 1e-6)


@pytest.mark.parametrize("told", ["hessians", "values"])
@pytest.mark.parametrize("kind", ["inequality", "equality", "linear"])
def test_a_row_in_small_units_is_not_relaxed(kind, told):
    b = Builder()
    x = b.variable(60, 3)
    b.require(1e-11 * ((x if kind == "linear" else x**2) - 1), 0 if kind == "equality" else -np.inf, 0)
    result = solve(b.minimise(ca.sumsqr(x - 2)), told)
    assert result.success
    assert "room" not in result.message
    close(result.x, np.ones(60), 1e-6)


@pytest.mark.parametrize("kind", ["outside circles", "products", "on circles"])
def test_a_start_at_the_largest_violation_is_no_proof_of_a_conflict(kind):
    b = Builder()
    x = b.variable(60, 0, -5, 5)
    rows = x[::3] * x[1::3] * x[2::3] if kind == "products" else x[::3] ** 2 + x[1::3] ** 2 + x[2::3] ** 2
    b.require(rows, 1, 1 if kind == "on circles" else np.inf)
    result = solve(b.minimise(ca.sumsqr(x)))
    assert result.success
    assert result.fun == pytest.approx(60 if kind == "products" else 20, rel=1e-6)


def test_a_long_chain_of_linear_equalities():
    """A double integrator over 500 steps. Its rows are nearly dependent, and the start is far from them."""
    b, steps = Builder(), 500
    place, speed = b.variable(steps, 0, ends=(15, None)), b.variable(steps, 0, ends=(5, None))
    force = b.variable(steps - 1, 0)
    b.require(ca.diff(place) - speed[:-1] / steps, 0, 0)
    b.require(ca.diff(speed) + (place[:-1] - force) / steps, 0, 0)
    problem = b.minimise((2 * ca.sumsqr(place) + ca.sumsqr(speed) + 6 * ca.sumsqr(force)) / steps)
    result = solve(problem)
    assert result.success
    assert problem.violation(result.x) <= 1e-8


@pytest.mark.parametrize("start", [0.5, 1.0], ids=["inside", "on the limits"])
def test_limits_that_cannot_be_met_keep_those_that_the_start_met(start):
    n = 40
    rows = [NonlinearConstraint(lambda x: x**2, -np.inf, 1), NonlinearConstraint(lambda x: (x**3).sum(), 2 * n, np.inf)]
    result = fsqp.minimize(lambda x: x @ x, np.full(n, start), constraints=rows, sparse=True)
    assert (result.success, result.status) == (False, 2)
    assert (result.x**2).max() <= 1 + 1e-8
    close(result.x, np.ones(n), 1e-4)


def test_a_search_that_stalls_does_not_call_the_problem_infeasible():
    """The Jacobian has the wrong sign, so no step lowers the violation."""
    rows = NonlinearConstraint(lambda x: x**2, -np.inf, 1, jac=lambda x: np.diag(-2 * x))
    result = fsqp.minimize(lambda x: x @ x, np.full(20, 3.0), constraints=rows, sparse=True)
    assert (result.success, result.status) == (False, 4)
    assert "stalled" in result.message
    assert result.maxcv > 1


@pytest.mark.parametrize(("seed", "told"), [(0, "hessians"), (1, "hessians"), (2, "jacobians")])
def test_a_power_grid_whose_flat_start_breaks_its_ratings(seed, told):
    problem = power_grid(100, seed)
    result, peer = solve(problem, told), ipopt(problem, "hessians")
    assert problem.violation(problem.x0) > 100
    assert result.success
    assert problem.violation(result.x) <= 1e-8
    assert result.fun == pytest.approx(problem.objective(peer.x)[0], rel=1e-7)
    assert result.nit <= 50


def test_a_restoration_that_stalls_names_the_wrong_jacobian():
    rows = NonlinearConstraint(lambda x: x**2, 1, 1, jac=lambda x: np.diag(-2 * x))
    result = fsqp.minimize(lambda x: x @ x, np.full(20, 3.0), jac=lambda x: 2 * x, constraints=rows, sparse=True)
    assert (result.success, result.status) == (False, 4)
    assert "stalled" in result.message
    assert "constraints[0].jac" in result.message
