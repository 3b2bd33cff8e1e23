"""The interior step solves large problems, keeps its iterates feasible, and says so when it cannot."""

import tracemalloc
from functools import cache

import casadi as ca
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint, linprog
from support import close

import fsqp
from benchmarks.sparse_families import FAMILIES, Builder

# Ipopt reaches these at n = 1,000, to within its own tolerance.
MINIMA = {
    "chain": 5.06857812,
    "cam": -4.27399125,
    "rocket": -1.01283613,
    "torsion": -0.41739673,
    "cartpole": 58.8306055,
    "beam": 6.36656239,
    "peak": 0.61346644,
    "steering": 0.55457708,
    "rope": -0.13792355,
    "rosenbrock": 6.23245863,
    "transport": 360.649411,
}


@cache
def family(name, n=1000):
    return FAMILIES[name](n)


def solve(problem, told="hessians", **options):
    call = fsqp.minimax if problem.objective.size > 1 else fsqp.minimize
    return call(**problem.arguments(told) | options)


def discs(n, scale=1.0, origin=0.0):
    """Each pair of variables goes to the point of the unit disc nearest to its target. The start is infeasible."""
    b, targets = Builder(), 1.5 * np.cos(np.arange(n))
    x = (b.variable(n, origin + 2 * scale) - origin) / scale
    b.require(x[::2] ** 2 + x[1::2] ** 2, upper=1)
    least = (np.maximum(np.hypot(targets[::2], targets[1::2]) - 1, 0) ** 2).sum()
    return b.minimise(ca.sumsqr(x - targets)), least


@pytest.mark.parametrize(
    ("name", "told"),
    [(name, "hessians") for name in MINIMA]
    + [(name, "jacobians") for name in MINIMA if name != "cam"]
    + [("rocket", "nothing"), ("cartpole", "nothing"), ("peak", "nothing"), ("steering", "patterns")],
)
def test_the_families(name, told):
    problem = family(name)
    result = solve(problem, told)
    assert result.success
    assert result.fun == pytest.approx(MINIMA[name], rel=1e-6)
    assert problem.violation(result.x) <= 1e-8
    assert result.nit <= (300 if name == "cam" else 60)
    for x, *_ in result.history:
        assert ((problem.bounds.lb <= x) & (x <= problem.bounds.ub)).all()
        for function, lower, upper in problem.nonlinear:
            assert lower == upper or lower <= function(x).min() <= function(x).max() <= upper


def test_results_keep_their_types_and_the_multipliers_their_meaning():
    problem = family("peak")
    result, (dynamics, _, _) = solve(problem), problem.nonlinear[0]
    assert type(result.jac) is np.ndarray
    assert result.jac.shape == (result.objectives.size, result.x.size)
    close(result.weights.sum(), 1, 1e-12)
    close(result.weights @ result.jac, result.bound_multipliers + result.multipliers @ dynamics.jac(result.x), 1e-7)


def test_memory_grows_with_the_nonzeros():
    n = 20_000
    rises = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    targets = np.linspace(0, 1, n) - np.resize([0, 3 / n], n)
    tracemalloc.start()
    result = fsqp.minimize(
        lambda x: ((x - targets) ** 2).sum(),
        np.zeros(n),
        jac=lambda x: 2 * (x - targets),
        constraints=LinearConstraint(rises, 0, np.inf),
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.success
    close(result.x, np.repeat(targets.reshape(-1, 2).mean(axis=1), 2), 1e-6)
    assert peak < 2_500 * n


@pytest.mark.parametrize("told", ["hessians", "jacobians", "nothing"])
@pytest.mark.parametrize(("scale", "origin"), [(1, 0), (1e-6, 0), (1e6, 0), (1, 1e6)])
def test_units_and_origin_do_not_matter(told, scale, origin):
    problem, least = discs(60, scale, origin)
    result = solve(problem, told, sparse=True)
    assert result.success
    assert result.fun == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("told", ["jacobians", "nothing"])
def test_keep_feasible_never_calls_the_objective_outside(told):
    problem, least = discs(40)

    def inside(function):
        def call(x):
            assert problem.violation(x) == 0
            return function(x)

        return call

    arguments = problem.arguments(told)
    guarded = {name: inside(arguments[name]) for name in ("fun", "jac") if name in arguments}
    result = solve(problem, told, keep_feasible=True, sparse=True, **guarded)
    assert result.success
    assert result.fun == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("noise", [None, 1e-6])
def test_values_in_single_precision(noise):
    problem, least = discs(60)
    rows = NonlinearConstraint(lambda x: problem.nonlinear[0][0](x).astype(np.float32), -np.inf, 1)
    result = fsqp.minimize(
        lambda x: problem.objective(x).astype(np.float32), problem.x0, constraints=rows, sparse=True, noise=noise
    )
    assert result.success
    assert problem.objective(result.x)[0] == pytest.approx(least, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_supplies_that_just_meet_the_demands(seed):
    random, k = np.random.default_rng(seed), 20
    costs, supply, ones = random.uniform(1, 9, k * k), random.uniform(1, 9, k), np.ones((1, k))
    sent, received = sparse.kron(sparse.eye(k), ones), sparse.kron(ones, sparse.eye(k))
    rows = [LinearConstraint(sent, -np.inf, supply), LinearConstraint(received, supply[::-1], np.inf)]
    result = fsqp.minimize(costs.dot, 0 * costs, jac=lambda x: costs, bounds=[(0, None)] * k**2, constraints=rows)
    best = linprog(costs, A_eq=sparse.vstack((sent, received)), b_eq=np.append(supply, supply[::-1]))
    assert result.success
    assert result.maxcv <= 1e-8
    assert result.fun == pytest.approx(best.fun, rel=1e-7)


@pytest.mark.parametrize("limits", [[(1, 1), (1, 1)], [(-np.inf, 1), (1, np.inf)]], ids=["repeated", "no interior"])
def test_dependent_nonlinear_rows(limits):
    b, targets = Builder(), 2 + np.cos(np.arange(600))
    x = b.variable(600, np.linspace(1, 2, 600))
    for lower, upper in limits:
        b.require(x[::2] ** 2 + x[1::2] ** 2, lower, upper)
    result = solve(b.minimise(ca.sumsqr(x - targets)))
    assert result.success
    assert result.maxcv <= 1e-8
    close(result.x, targets / np.repeat(np.hypot(targets[::2], targets[1::2]), 2), 1e-6)


def test_a_dense_hessian_gets_limited_memory():
    n = 600
    ramp = np.linspace(0, 1, n)
    result = fsqp.minimize(
        lambda x: ((x - ramp) ** 2).sum() + x.sum() ** 2 / n, ramp, jac=lambda x: 2 * (x - ramp) + 2 * x.mean()
    )
    assert result.success
    close(result.x, ramp - 0.25, 1e-6)
    assert result.njev < n / 3


@pytest.mark.parametrize("told", ["hessians", "jacobians"])
def test_a_saddle_is_left(told):
    b = Builder()
    x = b.variable(600, 0, -1, 1)
    result = solve(b.minimise(ca.sumsqr(x[::2]) - ca.sumsqr(x[1::2])), told)
    assert result.success
    assert result.fun == pytest.approx(-300, rel=1e-7)


@pytest.mark.parametrize(("kind", "status"), [("linear", 1), ("inequalities", 2), ("equalities", 9), ("unbounded", 5)])
def test_a_problem_without_a_solution_fails(kind, status):
    b = Builder()
    x = b.variable(600, 1)
    if kind == "unbounded":
        b.require(x[1::2] ** 2 - x[::2], upper=1)
    else:
        rows = x[::2] + x[1::2] if kind == "linear" else x[::2] ** 2 + x[1::2] ** 2
        b.require(rows, 1 if kind == "equalities" else -np.inf, 1)
        b.require(ca.sum1(x), lower=480)
    result = solve(b.minimise(-ca.sum1(x)))
    assert (result.success, result.status) == (False, status)


def test_a_wrong_hessian_cannot_change_the_answer():
    problem, least = discs(200)
    result = solve(problem, hess=lambda x: 5 * sparse.eye(200))
    assert result.success
    assert result.fun == pytest.approx(least, rel=1e-7)


def test_a_wrong_jacobian_is_named():
    problem, _ = discs(600)
    function = problem.nonlinear[0][0]
    rows = NonlinearConstraint(function, -np.inf, 1, jac=lambda x: function.jac(x) * (1 + (np.arange(600) == 41)))
    with pytest.raises(ValueError, match=r"row \[20\] of constraints\[0\].jac(.|\n)*x\[41\] in Python"):
        solve(problem, constraints=rows, check_gradients=True)
    assert solve(problem, check_gradients=True).success


def test_a_kink_in_a_small_problem_goes_to_the_dense_steps():
    problem, least = discs(100)
    arguments = problem.arguments("hessians")

    def fun(x):
        return problem.objective(x[:100])[0] + abs(x[100] - 1)

    def jac(x):
        return np.append(arguments["jac"](x[:100]), np.sign(x[100] - 1) or 1)

    rows = NonlinearConstraint(lambda x: problem.nonlinear[0][0](x[:100]), -np.inf, 1)
    call = {"jac": jac, "hess": lambda x: sparse.diags([2.0] * 100 + [0]), "constraints": rows}
    assert not fsqp.minimize(fun, np.full(101, 0.3), sparse=True, **call).success
    result = fsqp.minimize(fun, np.full(101, 0.3), **call)
    assert result.fun == pytest.approx(least, rel=1e-4)
