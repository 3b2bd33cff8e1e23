"""Large QPs by block pivoting: guess the active set, solve with LAPACK, and exchange all that are wrong.

From the last iteration's active set this usually takes one or two rounds. It is not sure to end, so the
caller has DAQP to fall back on.
"""

from functools import cache
from typing import Any

import numpy as np

from fsqp._arrays import Array, Indices, largest, row_norms

MAX_ROUNDS = 15


def solve_by_pivoting(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array, guess: Array | None
) -> tuple[Array, Array] | None:
    n = gradient.size
    equal = lower == upper
    side = np.zeros(lower.size) if guess is None else np.sign(guess)
    side[equal] = 1
    factors = _Factors(hessian, matrix)
    for _ in range(MAX_ROUNDS):
        active = side.nonzero()[0]
        limits = np.where(side > 0, upper, lower)[active]
        if np.count_nonzero(is_absent := np.isinf(limits)):
            side[active[is_absent]] = 0
            continue
        found = factors.solve(gradient, active, limits)
        if found is None:
            return None
        step, multipliers = found
        reached = np.concatenate((step, matrix.dot(step)))
        beyond = reached - np.minimum(np.maximum(reached, lower), upper)
        beyond[active] = 0.0
        pulls = multipliers * side < 0
        pulls[equal] = False
        if np.count_nonzero(beyond):
            slack = 1e-13 * largest(np.abs(step)) * np.concatenate((np.ones(n), row_norms(matrix)))
            beyond[np.abs(beyond) <= slack] = 0.0
        if not (np.count_nonzero(beyond) or np.count_nonzero(pulls)):
            return step, multipliers
        side += np.sign(beyond)
        side[pulls] = 0
    return None


@cache
def _linalg() -> Any:
    # Importing this takes longer than most small solves.
    import scipy.linalg

    return scipy.linalg


class _Factors:
    """Solves with a given active set, and keeps the Hessian's factor while the free variables stay."""

    def __init__(self, hessian: Array, matrix: Array) -> None:
        self._hessian, self._matrix = hessian, matrix
        self._is_diagonal = np.count_nonzero(hessian[0]) == 1 and np.count_nonzero(hessian) == len(hessian)
        self._fixed: bytes | None = None
        self._root = hessian

    def solve(self, gradient: Array, active: Indices, limits: Array) -> tuple[Array, Array] | None:
        """``limits`` are those that the ``active`` variables and rows are on."""
        n = gradient.size
        if active.size > n:
            return None
        count = int(active.searchsorted(n))
        fixed, normals = active[:count], self._matrix.take(active[count:] - n, axis=0)
        multipliers = np.zeros(n + len(self._matrix))
        if not count:
            found = self._solve_free(gradient, normals, limits) if self._factorise(fixed, None) else None
            if found is None:
                return None
            step, multipliers[active] = found
            return step, multipliers
        step, is_free = np.zeros(n), np.ones(n, dtype=bool)
        is_free[fixed] = False
        free = is_free.nonzero()[0]
        step[fixed] = limits[:count]
        if not self._factorise(fixed, free):
            return None
        pull, room = gradient + self._hessian.dot(step), limits[count:] - normals.dot(step)
        if (found := self._solve_free(pull[free], normals.take(free, axis=1), room)) is None:
            return None
        step[free], multipliers[active[count:]] = found
        multipliers[fixed] = -(gradient + self._hessian.dot(step) + found[1].dot(normals))[fixed]
        return step, multipliers

    def _solve_free(self, gradient: Array, normals: Array, room: Array) -> tuple[Array, Array] | None:
        """The step in the free variables for which ``normals @ step == room``, and those rows' multipliers."""
        move, row_multipliers = self._divide(-gradient, transposed=False), np.zeros(room.size)
        if room.size:
            lapack, scaled = _linalg().lapack, self._divide(normals.T, transposed=False)
            schur = scaled.T.dot(scaled)
            root, failed = lapack.dpotrf(schur.T, lower=True, clean=False)
            if failed or np.count_nonzero(root.diagonal() ** 2 < 1e-12 * schur.diagonal()):
                return None
            # The second pass is iterative refinement: forming the Schur complement squared the condition.
            for _ in range(2):
                change = lapack.dpotrs(root, move.dot(scaled) - room, lower=True)[0]
                move -= scaled.dot(change)
                row_multipliers += change
        return self._divide(move, transposed=True), row_multipliers

    def _factorise(self, fixed: Indices, free: Indices | None) -> bool:
        if self._fixed == fixed.tobytes():
            return True
        self._fixed = fixed.tobytes()
        if self._is_diagonal or (free is not None and not free.size):
            self._root = np.sqrt(self._hessian.diagonal() if free is None else self._hessian.diagonal()[free])
            return True
        block = self._hessian if free is None else self._hessian.take(free, axis=0).take(free, axis=1)
        self._root, failed = _linalg().lapack.dpotrf(block.T, lower=True, clean=False)
        return not failed

    def _divide(self, columns: Array, transposed: bool) -> Array:
        if self._root.ndim == 1:
            return (columns.T / self._root).T
        if columns.ndim == 1:
            return _linalg().blas.dtrsv(self._root, columns, lower=True, trans=transposed)
        return _linalg().blas.dtrsm(1.0, self._root, columns, lower=True, trans_a=transposed)
