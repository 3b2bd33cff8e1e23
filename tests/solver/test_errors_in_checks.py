"""A check is skipped if the user's function fails in it, and only then."""

import math

import numpy as np
import pytest

import fsqp
from fsqp._numerics.interface.checking import only_checking
from fsqp._solver import Call, SerialRunner


def flat_then_overflowing(x):
    return (x[0] - 1) ** 2 + max(0, 1 - math.exp(x[1])) ** 2


@pytest.mark.parametrize("kind", [NameError, ValueError, StopIteration])
@pytest.mark.parametrize("workers", [None, 2])
def test_the_users_error_is_skipped(kind, workers):
    def objective(x):
        if abs(x[1]) > 10:
            raise kind("beyond the table")
        return (x[0] - 1) ** 2

    result = fsqp.minimize(objective, [0, 0], workers=workers)
    assert result.success
    assert result.fun < 1e-11


@pytest.mark.parametrize("kind", [NameError, ValueError, np.linalg.LinAlgError])
def test_our_own_error_is_raised(kind, monkeypatch):
    def broken(*_):
        raise kind("a fault of ours")

    monkeypatch.setattr("fsqp._solver.loop.sampler.Sampler._sample", broken)
    with pytest.raises(kind, match="a fault of ours"):
        fsqp.minimize(flat_then_overflowing, [0, 0])


def test_an_error_of_the_runner_is_not_the_functions():
    class Failing:
        channel = None

        def __call__(self, x, rows, window):
            raise OSError("no licence")

    with only_checking():
        list(SerialRunner().run([[Call(Failing(), np.zeros(1))]]))
    with pytest.raises(OSError, match="disk full"), only_checking():
        raise OSError("disk full")
