"""Calls that were written for one of SciPy's own methods, on today's Python."""

import sys

import numpy as np
import pytest
import scipy.optimize
from support import bowl, close, gateway

import fsqp
from fsqp._slicot.routines import as_indexed


def test_a_callback_may_take_the_state_as_for_trust_constr():
    seen = []

    def callback(xk, state):
        seen.append((state.nit, state.fun - bowl(xk) ** 2))
        return state.nit == 1

    result = scipy.optimize.minimize(lambda x: bowl(x) ** 2, [5.0, 5.0], method=fsqp.minimize, callback=callback)
    assert (seen, result.status) == ([(1, 0)], 99)


def test_a_second_parameter_with_a_default_keeps_it():
    seen = []
    fsqp.minimize(bowl, [5.0, 5.0], callback=lambda x, log=seen: log.append(x))
    close(seen[-1], [1, 2], 1e-6)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="earlier versions evaluate an annotation at once")
def test_annotations_may_name_types_that_were_never_imported():
    seen = []

    def by_x(x: NDArray) -> None:  # noqa: F821
        seen.append(x)

    def by_state(intermediate_result: OptimizeResult) -> None:  # noqa: F821
        seen.append(intermediate_result.x)

    for callback in (by_x, by_state):
        seen.clear()
        close(fsqp.minimize(bowl, [5.0, 5.0], callback=callback).x, seen[-1], 0)
        close(gateway(bowl, [5.0, 5.0], callback=callback).x, seen[-1], 0)

    def routine(nparam: c_int, j, x):  # noqa: F821
        return nparam * j

    assert as_indexed(routine, None, is_gradient=False)(np.zeros(3), 2) == 6


@pytest.mark.parametrize("eps", [[0.5, 2], np.array([2, 0.5]), np.array(0.5)])
def test_of_an_array_for_eps_the_smallest_counts(eps):
    close(fsqp.minimize(lambda x: x @ x, [0, 0], eps=eps, maxiter=0).jac, [0.5, 0.5], 0)


@pytest.mark.parametrize("eps", [[1e-6, -1], [np.nan, 1], [], "small"])
def test_a_bad_eps_is_named(eps):
    with pytest.raises((TypeError, ValueError), match="eps must be"):
        fsqp.minimize(bowl, [0, 0], eps=eps)
