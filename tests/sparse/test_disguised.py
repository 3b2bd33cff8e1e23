"""The interior step on problems with a known minimum, posed with disguises and noise, and with no derivatives."""

import zlib

import numpy as np
import pytest
from scipy.optimize import Bounds, NonlinearConstraint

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


@pytest.mark.parametrize("seed", range(4, 29, 5))
def test_rounded_rows_without_room_give_no_false_success(seed):
    is_solved, is_claimed = solved_and_claimed(seed, ["digits"])
    assert is_solved or not is_claimed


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
