"""A journal's values hold whatever the limits are."""

from pathlib import Path

import numpy as np
import pytest
from counting import Counted
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen
from support import close

import fsqp

JOURNAL = Path("run.jsonl")


def solve(radius=2.0, top=9.0, total=9.0, fun=rosen, **options):
    """The result, and the calls of the objective."""
    rows = [NonlinearConstraint(lambda x: x @ x, -np.inf, radius), LinearConstraint(np.ones(5), ub=total)]
    given = {"bounds": [(-9, top)] * 5, "constraints": rows, "journal": JOURNAL} | options
    return fsqp.minimize(fun := Counted(fun), np.full(5, 0.1), **given), fun.calls


@pytest.mark.parametrize("change", [{"radius": 2.02}, {"radius": 1.98}, {"top": 0.85}, {"total": 2.4}])
def test_a_changed_limit_goes_on_from_the_record(change, capsys):
    solve()
    expected, fresh = solve(**change, journal=None)
    result, calls = solve(**change)
    assert result.success
    close(result.fun, expected.fun, 1e-7)
    assert calls <= 0.7 * fresh
    assert "Resuming from the" in capsys.readouterr().out


def test_each_run_of_a_sweep_is_replayed():
    first = [solve(radius)[0].x.tobytes() for radius in (2, 1.5, 2.5)]
    before = JOURNAL.read_bytes()
    again = [solve(radius) for radius in (2, 1.5, 2.5)]
    assert [(result.x.tobytes(), calls) for result, calls in again] == [(x, 1) for x in first]
    assert JOURNAL.read_bytes() == before


def test_the_check_for_edits_keeps_to_the_new_limits():
    def inside(x):
        assert x @ x <= 0.5
        assert x.max() <= 0.5
        return rosen(x)

    solve(keep_feasible=True)
    assert solve(0.5, 0.5, fun=inside, keep_feasible=True)[0].success
    with pytest.raises(ValueError, match="has changed since"):
        solve(0.4, 0.5, fun=lambda x: 2 * inside(x), keep_feasible=True)


def test_a_noisy_simulation_behind_our_cache_is_no_edit():
    rng = np.random.default_rng(0)
    noisy = fsqp.cached(lambda x: rosen(x) + 1e-6 * rng.normal())
    solve(fun=noisy, maxiter=3)
    assert solve(fun=noisy)[0].success
