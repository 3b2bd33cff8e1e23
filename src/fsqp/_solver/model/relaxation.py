"""Inequalities that leave no interior, as two do that make an equality, or supplies that just meet the demands.

No iterate could move between them, so they, and only they, are relaxed by a small amount. They are still evaluated
at every point.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Indices, Mask, all_finite, norm, row_norms
from fsqp._matrices import Matrix, is_sparse
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.interface.region import Region
from fsqp._numerics.qp.minimax import solve_minimax
from fsqp._solver.model.iterate import Errors

# Unit normals that are right to the last bit, or differenced from such values, count as dependent to within this.
DEPENDENT = 1e-6
# Under noise they count as dependent to within their errors, but never beyond this.
DEPENDENT_UNDER_NOISE = 0.03
# In a sparse Jacobian, a block of relaxed rows with more entries than this is left as it is.
LARGEST_BLOCK = 100_000


class Relaxation(NamedTuple):
    # For each inequality, how far it may exceed its limit.
    amounts: Array
    # The rows with the user's own limits.
    original: Rows

    def limited(self, margins: Array) -> Array:
        """The margins by which a move aims inside the rows. A relaxed one has room for only half its amount."""
        return np.where(self.amounts > 0, np.minimum(margins, 0.5 * self.amounts), margins)

    def made_dependent(self, gradients: Matrix, x: Array, scales: Array, errors: Errors | None) -> Matrix:
        """The gradients, with those of the relaxed rows made exactly dependent where they are so within their error.

        The errors of differences tilt the walls of the thin feasible set against each other. They would then seem to
        meet a short way ahead, and to hold x back with huge multipliers.
        """

        def tilts(block: Array, rows: Indices, columns: Indices | slice) -> Array:
            normals = block * scales[columns]
            lengths = row_norms(normals)[:, None] + TINY
            noise = (errors.constraints[rows], errors.steps[columns]) if errors else None
            accuracy = normal_accuracy(lengths[:, 0], x[columns], scales[columns], noise)
            left, values, right = np.linalg.svd(normals / lengths, full_matrices=False)
            return (left * (values * (values < accuracy))).dot(right) * lengths / scales[columns]

        rows = np.flatnonzero(self.amounts)
        if is_sparse(gradients):
            return gradients - _by_blocks(gradients, rows, tilts)
        gradients = gradients.copy()
        gradients[rows] -= tilts(gradients[rows], rows, slice(None))
        return gradients


def _by_blocks(matrix: Matrix, rows: Indices, function: Callable[[Array, Indices, Indices], Array]) -> Matrix:
    """What the function makes of each dense block of these rows that shares no column with another, and 0 elsewhere."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    part = matrix[rows]
    labels = connected_components(sparse.block_array([[None, part], [part.T, None]]) != 0, directed=False)[1]
    order = np.argsort(labels[: rows.size], kind="stable")
    part, rows = part[order], rows[order]
    ends = np.flatnonzero(np.diff(labels[order], prepend=-1, append=-1))
    entries = [(matrix.data[:0], rows[:0], rows[:0])]
    for start, end in pairwise(ends.tolist()):
        stored = slice(part.indptr[start], part.indptr[end])
        columns, places = np.unique(part.indices[stored], return_inverse=True)
        if end - start > 1 and (end - start) * columns.size <= LARGEST_BLOCK:
            block = sparse.csr_array((part.data[stored], places, part.indptr[start : end + 1] - stored.start)).toarray()
            if all_finite(block):
                indices = np.repeat(rows[start:end], columns.size), np.tile(columns, end - start)
                entries.append((function(block, rows[start:end], columns).ravel(), *indices))
    data, of_rows, of_columns = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csr_array((data, (of_rows, of_columns)), matrix.shape)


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
