"""The answer and the status do not depend on how a problem is written."""

import warnings

import pytest

from benchmarks.composed import SOLVERS
from benchmarks.planted import Posed

OURS = [name for name in SOLVERS if name != "SLSQP"]
INVARIANCES = ["origin", "units", "size", "constant", "repeated"]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("disguises", [*([name] for name in INVARIANCES), INVARIANCES], ids="+".join)
@pytest.mark.parametrize("solver", OURS)
def test_a_disguise_changes_nothing(solver, disguises, exact):
    for seed in range(10):
        posed = Posed(seed, disguises)
        with warnings.catch_warnings(action="ignore"):
            x, claimed, noise = SOLVERS[solver](posed, exact)
        assert (posed.is_solution(x), claimed, noise) == (True, True, 0), (seed, posed.family.__name__)


@pytest.mark.parametrize("solver", OURS)
def test_rounded_values_far_from_the_origin(solver):
    for seed in range(10):
        posed = Posed(seed, ["origin", "units", "digits"])
        with warnings.catch_warnings(action="ignore"):
            x, claimed, _ = SOLVERS[solver](posed, False)
        assert (posed.is_solution(x), claimed) == (True, True), (seed, posed.family.__name__)
