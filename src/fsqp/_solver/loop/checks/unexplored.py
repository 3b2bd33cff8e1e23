"""The directions in which a run has never seen the function rise.

A stationary point that the steps have reached is a minimum along them. But symmetry, a start on a maximum or a slope
lost in rounding keep the steps out of some directions, and there nothing is known.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask, norm, row_norms
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model

# A step of this part of the scales counts as exploring its direction.
EXPLORED = 1e-5
# Active normals are multiplied by this, so that the SVD always counts them as explored.
ACTIVE_WEIGHT = 1e7
# A row is strongly active if its multiplier times its normal is above this part of the objective's gradient.
STRONGLY_ACTIVE = 1e-7
# After steps in more directions than this, a run is unlikely to have been confined to a subspace.
MOST_DIRECTIONS = 5
# A direction whose cosine with a variable's own is above this is taken to be that variable's.
ALONG_A_VARIABLE = 0.9995
# Forward differences keep a symmetry to about 1e-6 scales. A number that somebody has typed has at most 6 digits.
TIE = 1e-6
ROUND_DIGITS = 6


class Unexplored(NamedTuple):
    """In variables that are divided by their scales."""

    # Some orthonormal directions, one in each row, and how many there are in all.
    directions: Array
    dimension: int
    # The variables that may move, and an orthonormal basis of what is known among them.
    free: Mask
    known: Array
    # Whether the steps have spanned so few directions that symmetry may have confined them.
    is_suspect: bool

    def part_of(self, vector: Array) -> Array:
        part = np.zeros(vector.size)
        part[self.free] = vector[self.free] - self.known.dot(vector[self.free]).dot(self.known)
        return part


def unexplored(
    model: Model, current: Iterate, direction: Direction, path: Sequence[Array], keeps_bounds: bool
) -> Unexplored | None:
    """The directions along the strongly active rows and across the steps of ``path``, if there are any."""
    n, multipliers, region = current.x.size, direction.multipliers, model.region
    scales = current.scales
    normals = np.concatenate((region.matrix, current.constraint_gradients)) * scales
    lengths = row_norms(normals) + TINY
    least = STRONGLY_ACTIVE * norm(direction.gradient * scales)
    is_active = np.abs(multipliers[n:]) * lengths > least
    is_active[: len(region.matrix)] |= region.row_lower == region.row_upper
    is_active[is_active.size - model.equalities :] = True
    free = (np.abs(multipliers[:n]) * scales <= least) & (region.lower < region.upper)
    if keeps_bounds:
        free &= (region.lower < current.x) & (current.x < region.upper)
    if not free.any():
        return None
    leaders = current.objective_gradients[direction.weights > STRONGLY_ACTIVE] * scales
    ties = leaders[1:] - leaders[0]
    held = np.concatenate((normals[is_active] / lengths[is_active, None], ties / (row_norms(ties) + TINY)[:, None]))
    points = region.from_user(np.array(path)) / (EXPLORED * scales if current.errors is None else current.errors.steps)
    known = _span(np.concatenate((held * ACTIVE_WEIGHT, points[1:] - points[:-1]))[:, free])
    is_suspect = len(known) - len(held) <= MOST_DIRECTIONS and (
        not model.uses_differences or _is_special(current, free)
    )
    if not (dimension := known.shape[1] - len(known)):
        return None
    directions, taken = np.zeros((min(dimension, MOST_DIRECTIONS if is_suspect else 1), n)), known
    for row in directions:
        # What is left of the least known variable's own direction.
        variable = row_norms(taken.T).argmin()
        left = -taken[:, variable].dot(taken)
        left[variable] += 1.0
        left /= norm(left)
        taken = np.concatenate((taken, left[None]))
        row[free] = np.arange(left.size) == variable if left[variable] > ALONG_A_VARIABLE else left
    return Unexplored(directions, dimension, free, known, is_suspect)


def _is_special(current: Iterate, free: Mask) -> bool:
    """Whether a free variable is 0, a round number, or as large as another. Symmetry keeps a run at such points.

    Any other saddle is met only by chance, and with differences a search for it would cost several gradients.
    """
    sizes, scales = np.abs(current.user_x[free]), (current.scales * current.factors)[free]
    order = np.argsort(sizes)
    is_tied = np.diff(sizes[order], prepend=0.0) <= TIE * scales[order]
    units = 10 ** (np.floor(np.log10(sizes + TINY)) + 1 - ROUND_DIGITS)
    return bool(is_tied.any() or (np.abs(sizes - np.round(sizes / units) * units) <= 4 * EPS * sizes).any())


def _span(rows: Array) -> Array:
    """An orthonormal basis of the directions in which the rows reach further than 1."""
    _, values, vectors = np.linalg.svd(rows, full_matrices=False)
    return vectors[values > 1]
