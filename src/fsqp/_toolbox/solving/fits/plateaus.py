"""Variables that have no effect at a point. A rate such as that in exp(-x t) has none while it is far too large."""

import itertools

import numpy as np

from fsqp._arrays import Array, Mask
from fsqp._matrices import Matrix
from fsqp._toolbox.solving.fits.residuals import Residuals, column_norms, norm

# The runs that test a point start this far to each side, relative to the variables' lengths.
ASIDE = 0.03
# So many variables are tried, at these parts and multiples of their values.
_MOST_TRIED, _SHRINKINGS = 8, np.array([0.7, 0.5, 0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8])


def without_effect(residuals: Residuals, x: Array, residual: Array, jacobian: Matrix) -> Mask:
    is_flat = column_norms(jacobian) * residuals.lengths(x) <= 1e-7 * norm(residual)
    return is_flat & (residuals.lower < residuals.upper)


def ways_off(residuals: Residuals, x: Array, residual: Array, jacobian: Matrix) -> dict[int, list[Array]]:
    """For each variable on a plateau, the nearest points along it at which the residuals change.

    A variable is on none if the residuals grow at once to both sides, as at the minimum of x^2 + 1.
    """
    size, found = norm(residual), {}
    for j in np.flatnonzero(without_effect(residuals, x, residual, jacobian))[:_MOST_TRIED].tolist():
        aside = ASIDE * residuals.lengths(x)[j]
        sides = residuals.probed([_moved(residuals, x, j, x[j] + step) for step in (aside, -aside)])
        if all(norm(side) > (1 + 1e-7) * size for side in sides):
            continue
        found[j] = starts = list[Array]()
        for values in (x[j] * _SHRINKINGS, x[j] / _SHRINKINGS, [residuals.x0[j], x[j] + 1, x[j] - 1]):
            points = (point for value in values if (point := _moved(residuals, x, j, value))[j] != x[j])
            changed = (point for point in points if norm(residuals.probed([point])[0] - residual) > 1e-3 * size)
            starts += itertools.islice(changed, 1)
    return found


def plateau_message(variables: list[int]) -> str:
    names = ", ".join(f"x({j + 1})" for j in variables)
    return f"No lower point was found. But {names} has no effect here, so x may be on a plateau."


def _moved(residuals: Residuals, x: Array, j: int, value: float) -> Array:
    return np.clip(np.where(np.arange(x.size) == j, value, x), residuals.lower, residuals.upper)
