"""A quasi-Newton Hessian that uses the Jacobian's pattern.

A function of few variables gets a small dense Hessian of its own, by symmetric rank-one updates (Griewank and Toint's
partitioned updating). Those converge in about as many steps as the function has variables, whatever n is. The weighted
sum of the other functions gets a limited-memory BFGS matrix.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fsqp._arrays import TINY, Array, Mask, norm, sizes_of
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.steps.interior.hessians.curvature import Curvature

# So many steps are remembered. Each costs two solves with the factors in every iteration.
MEMORY = 10
# A function of at most so many variables gets a Hessian of its own.
LARGEST_ELEMENT = 16
# A differenced gradient is wrong by about this part of its norm, so a smaller change tells nothing.
GRADIENT_ERROR = 1e-7
# An element's update is of rank one if the cosine in its denominator is above this, and otherwise Powell's of rank two.
RANK_ONE_COSINE = 0.1
# A BFGS update is skipped if the cosine in its denominator is below this.
LEAST_COSINE = 1e-4
# BFGS starts from a diagonal matrix if one explains all but this part of the remembered changes.
DIAGONAL_MISFIT = 0.3


class Secant(NamedTuple):
    step: Array
    # The change in each function's gradient.
    changes: sparse.csr_array


class Elements:
    """The Hessians of some rows of a pattern, which all have the same number of entries."""

    def __init__(self, pattern: sparse.csr_array, rows: Mask, length: int) -> None:
        self._rows = np.flatnonzero(rows)
        self._columns = pattern.indices[pattern.indptr[self._rows, None] + np.arange(length)]
        self._hessians = np.zeros((self._rows.size, length, length))
        self._is_curved = np.zeros(self._columns.shape, dtype=bool)

    def update(self, secant: Secant, errors: Array) -> None:
        steps = secant.step[self._columns]
        rows = np.repeat(self._rows, steps.shape[1])
        changes = secant.changes[rows, self._columns.ravel()].reshape(steps.shape)
        misses = changes - np.einsum("ijk,ik->ij", self._hessians, steps)
        # Only the variables whose derivatives change take part.
        self._is_curved |= np.abs(changes) > errors[self._rows, None]
        steps, misses = steps * self._is_curved, misses * self._is_curved
        sizes, products = np.linalg.norm(misses, axis=1), np.vecdot(misses, steps)
        is_safe = np.abs(products) > RANK_ONE_COSINE * sizes * np.linalg.norm(steps, axis=1)
        # H + r c' + c r' - (r's) c c' meets the secant equation for any c with c's = 1.
        along = np.where(is_safe[:, None], misses, steps)
        overlaps = np.vecdot(along, steps)
        is_known = (sizes > errors[self._rows]) & (overlaps != 0)
        along *= np.divide(1.0, overlaps, out=np.zeros(sizes.size), where=is_known)[:, None]
        half = (misses - products[:, None] / 2 * along)[:, :, None] * along[:, None, :]
        self._hessians += half + half.transpose(0, 2, 1)

    def weighted_sum(self, weights: Array, n: int) -> sparse.csr_array:
        data = weights[self._rows, None, None] * self._hessians
        rows, columns = (
            np.broadcast_to(one, data.shape) for one in (self._columns[:, :, None], self._columns[:, None])
        )
        return sparse.csr_array((data.ravel(), (rows.ravel(), columns.ravel())), (n, n))


class QuasiNewtonHessian:
    def __init__(self) -> None:
        self._secants: deque[Secant] = deque(maxlen=MEMORY)
        self._last: tuple[Array, sparse.csr_array] | None = None
        self._pattern: sparse.csr_array | None = None
        self._elements: list[Elements] = []

    def at(self, iterate: Iterate, weights: Array, multipliers: Array) -> Curvature:
        x, n = iterate.x, iterate.x.size
        gradients = sparse.vstack((sparse.csr_array(iterate.objective_gradients), iterate.constraint_gradients), "csr")
        errors = GRADIENT_ERROR * np.sqrt(gradients.multiply(gradients).sum(axis=1))
        unseen: list[Secant] = []
        if self._last and (np.abs(x - self._last[0]) > GRADIENT_ERROR * sizes_of(x)).any():
            unseen = [Secant(x - self._last[0], gradients - self._last[1])]
            self._secants += unseen
        self._last = x, gradients
        pattern = sparse.csr_array(gradients != 0 if self._pattern is None else (gradients != 0) + self._pattern)
        lengths = np.diff(pattern.indptr)
        if self._pattern is None or pattern.nnz > self._pattern.nnz:
            self._pattern, unseen = pattern, list(self._secants)
            short = np.unique(lengths[(lengths > 0) & (lengths <= LARGEST_ELEMENT)])
            self._elements = [Elements(pattern, lengths == length, length) for length in short]
        for secant in unseen:
            for elements in self._elements:
                elements.update(secant, errors)
        factors = np.concatenate((weights, multipliers))
        if not self._secants:
            return Curvature.of(
                sparse.diags_array(sizes_of(x) ** -2.0 * max(1.0, abs(iterate.objective)) / n, format="csr")
            )
        steps = np.array([secant.step for secant in self._secants])
        changes = np.array([(factors * (lengths > LARGEST_ELEMENT)) @ secant.changes for secant in self._secants])
        rest = limited_memory(steps, changes)
        matrix = sum((elements.weighted_sum(factors, n) for elements in self._elements), rest.matrix)
        return rest._replace(matrix=sparse.csr_array(matrix))


def limited_memory(steps: Array, changes: Array) -> Curvature:
    """The BFGS matrix for these pairs, oldest first, as a diagonal and two rank-one terms for each pair."""
    diagonal = _first_diagonal(steps, changes)
    vectors, signs = np.zeros((0, diagonal.size)), np.zeros(0)
    for step, change in zip(steps, changes, strict=True):
        image = diagonal * step + (signs * (vectors @ step)) @ vectors
        old, new = step @ image, step @ change
        if old > 0 and new > LEAST_COSINE * norm(step * (change != 0)) * norm(change):
            vectors = np.vstack((vectors, change / new**0.5, image / old**0.5))
            signs = np.append(signs, (1.0, -1.0))
    return Curvature(sparse.diags_array(diagonal, format="csr"), vectors, signs)


def _first_diagonal(steps: Array, changes: Array) -> Array:
    """The least-squares diagonal if it fits, as it does for a separable sum. Otherwise the latest mean curvature.

    Either is 0 for a variable whose derivative has never changed.
    """
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    steps, changes = steps / lengths, changes / lengths
    fitted = np.abs((steps * changes).sum(axis=0)) / ((steps**2).sum(axis=0) + TINY)
    if len(steps) > 1 and np.linalg.norm(changes - fitted * steps) <= DIAGONAL_MISFIT * np.linalg.norm(changes):
        return fitted
    is_curved = changes.any(axis=0)
    return is_curved * norm(changes[-1]) / (norm(steps[-1] * is_curved) + TINY)
