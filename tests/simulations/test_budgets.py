"""maxfev and maxtime."""

import time
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, rosen
from support import gateway

import fsqp

N = 4
INSIDE, OUTSIDE = np.full(N, 0.1), np.full(N, 4.0)


class Simulation:
    def __init__(self, seconds=0):
        self.points, self._seconds = {}, seconds

    def __call__(self, x):
        if x.tobytes() not in self.points:
            time.sleep(self._seconds)
            self.points[x.tobytes()] = rosen(x), (x**4).sum() - 1
        return self.points[x.tobytes()]


def solve(front_end, run, x0, **options):
    """The status, x, the objective there, and the message."""
    if isinstance(front_end, int):
        rows = {"constr": lambda x, j: (run(x)[1], x.sum() - 50)[j - 1], "nineqn": 1, "nineq": 2}
        result = gateway(lambda x, j: run(x)[0], x0, mode=front_end, **rows, **options)
        return result.info, result.x, result.f[0], result.details.message
    call, rows = (
        getattr(fsqp, front_end.replace("sparse", "minimize")),
        NonlinearConstraint(lambda x: run(x)[1], -np.inf, 0),
    )
    result = call(lambda x: run(x)[0], x0, constraints=rows, sparse=front_end == "sparse", **options)
    fsqp.report(result)
    return result.status, result.x, result.fun, result.message


@pytest.mark.parametrize("x0", [INSIDE, OUTSIDE], ids=["inside", "outside"])
@pytest.mark.parametrize("front_end", [100, 210, "minimize", "minimax", "sparse"])
def test_every_budget_is_kept_and_gives_the_best_point(front_end, x0):
    expected = solve(front_end, whole := Simulation(), x0)
    assert expected[0] == 0
    needed, ranks = len(whole.points), []
    for maxfev in np.unique(np.geomspace(1, needed - N - 1, 14).astype(int)):
        status, x, fun, message = solve(front_end, run := Simulation(), x0, maxfev=maxfev)
        assert len(run.points) <= maxfev + N
        assert (status, f"The budget maxfev = {maxfev} ended the run" in message) == (3, True)
        value, excess = run.points[x.tobytes()]
        assert ("Not met at x" in message) == (excess > 0)
        assert fun == value or np.isnan(fun)
        ranks.append((excess, 0) if excess > 0 else (0, value))
    assert ranks[-1][1] < expected[2] + 1e-2
    assert np.allclose(ranks, sorted(ranks, reverse=True), rtol=1e-3)
    assert solve(front_end, Simulation(), x0, maxfev=needed)[1].tobytes() == expected[1].tobytes()


def test_a_point_whose_gradient_does_not_fit_is_not_lost():
    for maxfev in range(10, 40):
        _, _, fun, _ = solve("minimize", run := Simulation(), INSIDE, maxfev=maxfev, jac="3-point")
        assert fun <= min(value for value, excess in run.points.values() if excess <= 0) + 1e-2


@pytest.mark.parametrize("x0", [INSIDE, OUTSIDE], ids=["inside", "outside"])
@pytest.mark.parametrize("front_end", [100, "minimize"])
def test_the_time(front_end, x0):
    status, _, _, message = solve(front_end, run := Simulation(seconds=0.01), x0, maxtime=0.1)
    assert (status, "The budget maxtime = 0.1 s ended the run" in message) == (3, True)
    assert len(run.points) <= 10 + N


def test_a_journal_goes_on_under_a_higher_budget():
    expected = solve("minimize", whole := Simulation(), OUTSIDE)
    solve("minimize", first := Simulation(), OUTSIDE, maxfev=60, journal=Path("run.jsonl"), workers=map)
    assert solve("minimize", rest := Simulation(), OUTSIDE, journal="run.jsonl")[1].tobytes() == expected[1].tobytes()
    assert len(first.points) + len(rest.points) == len(whole.points) + 1


@pytest.mark.parametrize(
    "given",
    [{"maxfev": 0}, {"maxfev": np.nan}, {"maxtime": -1}, {"maxtime": "1 h"}, {"maxfev": [1, 2]}, {"maxtime": False}],
)
def test_a_bad_budget(given):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(given))} must be"):
        fsqp.minimize(rosen, INSIDE, **given)
