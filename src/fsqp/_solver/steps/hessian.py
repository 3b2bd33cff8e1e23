"""BFGS with Powell's damping."""

import math

from fsqp._arrays import TINY, Array


def bfgs(hessian: Array, step: Array, change: Array, predicted: Array, damping: float) -> Array:
    """The updated Hessian, or the old one where rounding leaves nothing to learn.

    ``change`` is that of the gradient over ``step``, and ``predicted`` is ``hessian @ step``.
    """
    expected, observed = float(step.dot(predicted)), float(step.dot(change))
    if not (TINY < expected < math.inf and math.isfinite(observed)):
        return hessian
    if observed < damping * expected:
        weight = (1 - damping) * expected / (expected - observed)
        change = weight * change + (1 - weight) * predicted
        observed = damping * expected
    added, removed = change * observed**-0.5, predicted * expected**-0.5
    return hessian + (added[:, None].dot(added[None]) - removed[:, None].dot(removed[None]))
