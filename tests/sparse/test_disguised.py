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
