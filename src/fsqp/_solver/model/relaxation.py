"""Inequalities that leave no interior, as two do that make an equality, or supplies that just meet the demands.

No iterate could move between them, so they, and only they, are relaxed by a small amount. They are still evaluated
at every point.
"""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask, norm, row_norms
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.interface.region import Region
from fsqp._numerics.qp.minimax import solve_minimax
from fsqp._solver.model.iterate import Errors

# Unit normals that are right to the last bit, or differenced from such values, count as dependent to within this.
DEPENDENT = 1e-6
# Under noise they count as dependent to within their errors, but never beyond this.
DEPENDENT_UNDER_NOISE = 0.03


class Relaxation(NamedTuple):
    # For each inequality, how far it may exceed its limit.
    amounts: Array
    # The rows with the user's own limits.
    original: Rows

    def limited(self, margins: Array) -> Array:
        """The margins by which a move aims inside the rows. A relaxed one has room for only half its amount."""
        return np.where(self.amounts > 0, np.minimum(margins, 0.5 * self.amounts), margins)

    def made_dependent(self, gradients: Array, x: Array, scales: Array, errors: Errors | None) -> Array:
        """The gradients, with those of the relaxed rows made exactly dependent where they are so within their error.

        The errors of differences tilt the walls of the thin feasible set against each other. They would then seem to
        meet a short way ahead, and to hold x back with huge multipliers.
        """
        rows = np.flatnonzero(self.amounts)
        lengths = row_norms(gradients[rows] * scales)[:, None] + TINY
        accuracy = normal_accuracy(
            lengths[:, 0], x, scales, (errors.constraints[rows], errors.steps) if errors else None
        )
        left, values, right = np.linalg.svd(gradients[rows] * scales / lengths, full_matrices=False)
        gradients = gradients.copy()
        gradients[rows] -= (left * (values * (values < accuracy))).dot(right) * lengths / scales
        return gradients


def normal_accuracy(lengths: Array, x: Array, scales: Array, noise: tuple[Array, Array] | None) -> float:
    """The error of unit normals. ``lengths`` are those of the scaled gradients, and ``noise`` is (errors, steps)."""
    accuracy = DEPENDENT * float((np.abs(x) / scales).max(initial=1.0)) ** 0.5
    if noise:
        accuracy += norm(noise[0] / (lengths + TINY)) * norm(scales / noise[1])
    return min(accuracy, DEPENDENT_UNDER_NOISE)


def rows_without_room(region: Region, x: Array, scales: Array, normals: Array, accuracy: float) -> Mask:
    """Which of the active inequalities with these unit normals no move within the region can strictly meet.

    ``min |d|^2 / 2 + max(normals @ d)`` has d = 0 exactly when some of the normals cancel with positive weights. Those
    rows are implicit equalities. The test is repeated for the others, within the subspace that keeps them.
    """
    n = x.size
    lower, upper = region.step_limits(x)
    matrix = region.matrix * scales
    lengths = np.concatenate((scales, row_norms(matrix) + TINY))
    # Only the limits that x is on restrict a direction.
    near = 1e3 * EPS * np.concatenate((np.abs(x), np.abs(region.matrix).dot(np.abs(x)))) + DEPENDENT**2 * lengths
    lower, upper = np.where(-lower <= near, 0.0, -np.inf), np.where(upper <= near, 0.0, np.inf)
    matrix /= lengths[n:, None]
    is_stuck, basis = np.zeros(len(normals), dtype=bool), matrix[:0]
    while (others := np.flatnonzero(~is_stuck)).size:
        level = np.zeros(len(basis))
        limits = np.concatenate((matrix, basis)), np.append(lower, level), np.append(upper, level)
        found = solve_minimax(np.eye(n), np.zeros(others.size), normals[others], *limits)
        if found is None or norm(found[0]) > accuracy:
            break
        is_stuck[others[found[2] > min(10 * accuracy, 0.5) * found[2].max()]] = True
        _, values, vectors = np.linalg.svd(normals[is_stuck], full_matrices=False)
        basis = vectors[values > 10 * accuracy]
    return is_stuck
