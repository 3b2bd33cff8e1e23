"""The interior step on problems with a known minimum, posed with disguises and noise, and with no derivatives."""

import zlib

import numpy as np
import pytest
from scipy.optimize import Bounds, NonlinearConstraint
from scipy.special import logsumexp, xlogy

import fsqp
from benchmarks.planted import Posed
from benchmarks.sparse_families import FAMILIES


def solved_and_claimed(seed, disguises):
    posed = Posed(seed, disguises)
    kinds = (posed.inequalities, -np.inf), (posed.equalities, 0)
    rows = [NonlinearConstraint(lambda y, f=f: f(y)[0], lower, 0) for f, lower in kinds if f(posed.x0)[0].size]
    solve = fsqp.minimax if posed.objectives(posed.x0)[0].size > 1 else fsqp.minimize
    with np.errstate(all="ignore"):
        result = solve(
            lambda y: posed.objectives(y)[0],
            posed.x0,
            bounds=Bounds(posed.lower, posed.upper),
            constraints=rows,
            sparse=True,
        )
    return posed.is_solution(result.x), result.success


@pytest.mark.parametrize("disguises", ["origin", "units", "origin box", "units box", "size constant repeated"])
def test_a_disguise_changes_nothing(disguises):
    for seed in range(5):
        assert solved_and_claimed(seed, disguises.split()) == (True, True), seed


@pytest.mark.parametrize("seed", [*range(4), *range(4, 29, 5)])
def test_rounded_values(seed):
    """From seed 4 on, the rows leave no room."""
    assert solved_and_claimed(seed, ["digits"]) == (True, True)


@pytest.mark.parametrize("seed", range(3))
def test_rounded_values_with_traces_beside_a_pole(seed):
    """The mixture of least free energy. Its smallest amounts are about 1e-5."""
    energies = np.append(0, np.random.default_rng(seed).uniform(0, 12, 5))

    def energy(x):
        return energies @ x + xlogy(x, x).sum()

    total = NonlinearConstraint(lambda x: float(f"{x.sum():.6e}"), 1, 1)
    result = fsqp.minimize(
        lambda x: float(f"{energy(x):.6e}"), np.full(6, 1 / 6), bounds=Bounds(0, np.inf), constraints=total, sparse=True
    )
    assert result.success
    assert energy(result.x) == pytest.approx(-logsumexp(-energies), abs=1e-4)


@pytest.mark.parametrize("has_gradients", [True, False])
@pytest.mark.parametrize("seed", [2, 3, 4, 7, 26])
def test_mixed_units_with_a_tiny_objective(seed, has_gradients):
    posed = Posed(seed, ["units"])
    is_minimax = posed.objectives(posed.x0)[0].size > 1

    def pair(function, size=1.0, rows=slice(None)):
        return lambda y: size * function(y)[0], (lambda y: size * function(y)[1][rows]) if has_gradients else "2-point"

    kinds = (posed.inequalities, -np.inf), (posed.equalities, 0)
    rows = [NonlinearConstraint(pair(f)[0], lower, 0, pair(f)[1]) for f, lower in kinds if f(posed.x0)[0].size]
    fun, jac = pair(posed.objectives, 1e-12, slice(None) if is_minimax else 0)
    with np.errstate(all="ignore"):
        result = (fsqp.minimax if is_minimax else fsqp.minimize)(
            fun, posed.x0, jac=jac, bounds=Bounds(posed.lower, posed.upper), constraints=rows, sparse=True
        )
    assert result.success
    assert posed.is_solution(result.x)


@pytest.mark.parametrize("huge", [1e20, 1e300])
def test_a_huge_bound_stands_for_none(huge):
    rows = NonlinearConstraint(lambda x: x**2, -huge, 1)
    result = fsqp.minimize(
        lambda x: ((x - 2) ** 2).sum(), np.full(9, 3.0), bounds=Bounds(-huge, huge), constraints=rows, sparse=True
    )
    assert result.success
    assert result.fun == pytest.approx(9, rel=1e-7)


def noisy(function, calls):
    def call(x):
        calls.append(None)
        values = function(x)
        return values * (1 + 1e-6 * np.random.default_rng(zlib.crc32(x.tobytes())).uniform(-1, 1, values.shape))

    return call


@pytest.mark.parametrize("is_sparse", [True, False])
def test_a_noisy_trajectory_is_solved_and_keeps_its_pattern(is_sparse):
    problem, calls = FAMILIES["cartpole"](200), []
    least = fsqp.minimize(**problem.arguments("hessians")).fun
    rows = NonlinearConstraint(noisy(problem.nonlinear[0][0], calls), 0, 0)
    result = fsqp.minimize(
        noisy(problem.objective, []), problem.x0, bounds=problem.bounds, constraints=rows, sparse=is_sparse
    )
    assert result.success
    assert problem.objective(result.x)[0] == pytest.approx(least, rel=1e-4)
    assert problem.violation(result.x) <= 1e-8
    if not is_sparse:
        # Without a pattern, each Jacobian alone would take 400 calls. The interior step spends more on Hessians.
        assert len(calls) < 350 * result.nit
