"""Large QPs by block pivoting: guess the active set, solve with LAPACK, and exchange all that are wrong.

From the last iteration's active set this usually takes one or two rounds. It is not sure to end, so the
caller has DAQP to fall back on.
"""

import numpy as np

from fsqp._arrays import Array, Mask, row_norms

MAX_ROUNDS = 15


def solve_by_pivoting(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array, guess: Array | None
) -> tuple[Array, Array] | None:
    n = gradient.size
    equal = lower == upper
    side = np.zeros(lower.size) if guess is None else np.sign(guess)
    side[np.isinf(np.where(side > 0, upper, lower))] = 0
    side[equal] = 1
    lengths = np.concatenate((np.ones(n), row_norms(matrix)))
    factors = _Factors(hessian, matrix)
    for _ in range(MAX_ROUNDS):
        found = factors.solve(gradient, side != 0, np.where(side > 0, upper, lower))
        if found is None:
            return None
        step, multipliers = found
        reached = np.concatenate((step, matrix.dot(step)))
        slack = 1e-13 * np.abs(step).max() * lengths
        above = (side == 0) & (reached > upper + slack)
        below = (side == 0) & (reached < lower - slack)
        released = (multipliers * side < 0) & ~equal
        if not (above.any() or below.any() or released.any()):
            return step, multipliers
        side[above], side[below], side[released] = 1, -1, 0
    return None


class _Factors:
    """Solves with a given active set, and keeps the Hessian's factor while the free variables stay."""

    def __init__(self, hessian: Array, matrix: Array) -> None:
        self._hessian, self._matrix = hessian, matrix
        self._is_diagonal = np.count_nonzero(hessian) == len(hessian)
        self._free: Mask | None = None
        self._root = np.empty(0)

    def solve(self, gradient: Array, active: Mask, limits: Array) -> tuple[Array, Array] | None:
        # Importing this takes longer than most small solves.
        from scipy.linalg import lapack

        n = gradient.size
        fixed, free, rows = active[:n], ~active[:n], np.flatnonzero(active[n:])
        if rows.size > np.count_nonzero(free) or not self._factorise(free):
            return None
        step = np.where(fixed, limits[:n], 0.0)
        normals = self._matrix[rows]
        multipliers = np.zeros(limits.size)
        move = -self._divide((gradient + self._hessian.dot(step))[free, None], transposed=False)[:, 0]
        if rows.size:
            scaled = self._divide((normals[:, free] if fixed.any() else normals).T, transposed=False)
            schur = scaled.T @ scaled
            root, failed = lapack.dpotrf(schur.T, lower=True, clean=False)
            if failed or (root.diagonal() ** 2 < 1e-12 * schur.diagonal()).any():
                return None
            target = limits[n + rows] - normals.dot(step)
            # The second pass is iterative refinement: forming the Schur complement squared the condition.
            for _ in range(2):
                change = lapack.dpotrs(root, move.dot(scaled) - target, lower=True)[0]
                move -= scaled.dot(change)
                multipliers[n + rows] += change
        step[free] = self._divide(move[:, None], transposed=True)[:, 0]
        if fixed.any():
            residual = gradient + self._hessian.dot(step) + multipliers[n + rows].dot(normals)
            multipliers[:n][fixed] = -residual[fixed]
        return step, multipliers

    def _factorise(self, free: Mask) -> bool:
        from scipy.linalg import lapack

        if self._free is not None and np.array_equal(free, self._free):
            return True
        self._free = free
        if self._is_diagonal or not free.any():
            self._root = np.sqrt(self._hessian.diagonal()[free])
            return True
        block = self._hessian if free.all() else self._hessian[free][:, free]
        self._root, failed = lapack.dpotrf(block.T, lower=True, clean=False)
        return not failed

    def _divide(self, columns: Array, transposed: bool) -> Array:
        from scipy.linalg import blas

        if self._root.ndim == 1:
            return columns / self._root[:, None]
        return blas.dtrsm(1.0, self._root, columns, lower=True, trans_a=transposed)
