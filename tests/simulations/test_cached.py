"""One simulation at each point, for the objective and the constraints together."""

import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from counting import Counted
from support import bowl, close, gateway

import fsqp
from fsqp.toolbox import fmincon

LOG = Path("points.txt")


def logged(x):
    with LOG.open("a") as log:
        log.write(f"{x.tobytes().hex()}\n")
    return {"cost": bowl(x[:2]) + x[2:] @ x[2:], "margins": np.array([1 - x @ x, 2 - x[0]])}


@fsqp.cached
def decorated(x):
    """Its help."""
    return 2 * x


def solve(run, x0=(2.0, 0, 1, 1), **options):
    rows = [{"type": "ineq", "fun": lambda x, k=k: run(x)["margins"][k]} for k in range(2)]
    return fsqp.minimize(lambda x: run(x)["cost"], x0, constraints=rows, **options)


@pytest.mark.parametrize(
    "options",
    [{}, {"jac": "3-point"}, {"keep_feasible": True}, {"sparse": True}, {"workers": 2}, {"workers": "threads"}],
)
def test_each_point_is_simulated_once(options):
    with ThreadPoolExecutor(3) as threads:
        options = {"workers": threads} if options.get("workers") == "threads" else options
        result = solve(fsqp.cached(logged), **options)
    counts = Counter(LOG.read_text().split())
    assert result.success
    # A run may come back to a point long after it has left it.
    assert counts.total() <= 1.02 * len(counts)
    assert result.x.tobytes() == solve(logged, **options | {"workers": 1}).x.tobytes()


def test_the_gateway_and_the_toolbox():
    run = fsqp.cached(simulate := Counted(lambda x: (bowl(x), x @ x - 1)))
    points = set()

    def part(x, k):
        points.add(x.tobytes())
        return run(x)[k]

    assert gateway(lambda x, j: part(x, 0), [0, 0], constr=lambda x, j: part(x, 1), nineqn=1).info == 0
    assert simulate.calls == len(points)
    simulate.calls, points = 0, set()
    assert fmincon(lambda x: part(x, 0), [0, 0], nonlcon=lambda x: (part(x, 1), []), Display="off").exitflag > 0
    assert simulate.calls == len(points)


def test_data_may_change_between_solves():
    data = {"target": 1.0}
    run = fsqp.cached(lambda x: (x[0] - data["target"]) ** 2 + data["target"])
    first = fsqp.minimize(run, [0])
    data["target"] = 3.0
    assert run(first.x) == pytest.approx(7)
    data["target"] = 2.0
    assert fsqp.minimize(run, first.x).history[0].fun == pytest.approx(3)


def test_further_arguments_are_part_of_the_point():
    run, x, data = fsqp.cached(simulate := Counted(lambda x, data, k=1: k * data["load"] * x)), np.ones(1), {"load": 2}
    found = [run(x, data), run(x.copy(), dict(data)), run(x, data, 2), run(x, data | {"load": 3})]
    assert (np.ravel(found).tolist(), simulate.calls) == ([2, 2, 4, 3], 3)


def test_buffers_and_edits_do_not_spoil_the_cache():
    buffer = np.zeros(1)

    def simulate(x):
        buffer[:] = x
        return (buffer,)

    run, x = fsqp.cached(simulate), np.ones(1)
    run(x)[0][:] = -1
    run(2 * x)
    assert run(x)[0].tolist() == [1]


def test_a_failure_is_not_simulated_again():
    run = fsqp.cached(simulate := Counted(lambda x: 1 / 0))
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            run(np.ones(2))
    assert simulate.calls == 1


def test_as_a_decorator():
    close(pickle.loads(pickle.dumps(decorated))(np.ones(2)), [2, 2], 0)
    assert decorated.__doc__ == "Its help."
    with pytest.raises(TypeError, match="needs a function, not str"):
        fsqp.cached("simulate")
