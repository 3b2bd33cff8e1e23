"""The bounds and the linear constraints: the part of the feasible set that is known exactly."""

import numpy as np

from fsqp._arrays import EPS, TINY_ROOT, Array, Indices, all_finite, largest, row_norms
from fsqp._matrices import Matrix, is_sparse
from fsqp._numerics.qp.minimax import solve_for_step, solve_minimax

# A row may be off by this much, relative to the size of its terms, before the point is moved back.
ROW_ROUNDING = 4 * EPS
# Rows that are redundant only up to their own rounding may leave this much that no move can remove.
STUBBORN_ROUNDING = 256 * EPS
MAX_REPAIRS = 3


class Region:
    """``lower <= x <= upper`` and ``row_lower <= matrix @ x <= row_upper``; absent limits are infinite."""

    def __init__(self, lower: Array, upper: Array, rows: tuple[Matrix, Array, Array] | None = None) -> None:
        self.lower, self.upper = lower, upper
        self.matrix: Matrix
        self.matrix, self.row_lower, self.row_upper = rows or (np.empty((0, lower.size)), lower[:0], upper[:0])
        self.has_rows = self.row_lower.size > 0
        # What the user's own form of each row adds to ``matrix @ x``.
        self.offset: Array | float = 0.0

    def row_values(self, x: Array) -> Array:
        return self.matrix.dot(x) + self.offset if self.has_rows else self.row_lower

    def clip(self, x: Array) -> Array:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def step_limits(self, x: Array) -> tuple[Array, Array]:
        """Limits for a QP at the admitted point x. Rounding is forgiven, so that d = 0 is feasible."""
        if not self.has_rows:
            return self.lower - x, self.upper - x
        lower, upper = self._exact_limits(x)
        equal = lower == upper
        lower[equal] = upper[equal] = 0.0
        return np.minimum(lower, 0.0), np.maximum(upper, 0.0)

    def admit(self, x: Array) -> Array | None:
        """The nearest point that meets the bounds exactly and the rows to rounding, if there is one."""
        x = self.clip(x)
        if not self.has_rows:
            return x
        if not all_finite(x):
            return None
        # The projection is a dense QP, so with sparse rows x is only judged.
        for _ in range(0 if is_sparse(self.matrix) else MAX_REPAIRS):
            if not self._excess(x, ROW_ROUNDING * np.abs(x)).any():
                return x
            move = self._projection(x, 0.0)
            if move is None:
                move = self._projection(x, STUBBORN_ROUNDING / 4)
            if move is None:
                break
            x = self.clip(x + move)
        return None if self._stubborn_excess(x).any() else x

    def violation(self, x: Array) -> float:
        """The most by which x breaks a row, beyond rounding."""
        return largest(self._stubborn_excess(x)) if self.has_rows else 0.0

    def meets_inequalities(self, x: Array) -> bool:
        """Whether x, which is inside the bounds, meets the rows that are not equalities."""
        return not (self._excess(x, 2 * ROW_ROUNDING * np.abs(x)) * (self.row_lower < self.row_upper)).any()

    def conflict(self, x: Array) -> tuple[Indices, Indices]:
        """Rows, and variables whose bounds, cannot hold together: those that bind the least violation."""
        n, count = x.size, len(self.matrix)
        lengths = row_norms(self.matrix)
        lengths[lengths == 0] = 1.0
        lower, upper = self._exact_limits(x)
        values = np.concatenate((lower[n:], -upper[n:])) / np.tile(lengths, 2)
        sides = np.flatnonzero(np.isfinite(values))
        gradients = np.concatenate((-self.matrix, self.matrix)) / np.tile(lengths, 2)[:, None]
        flat = np.eye(n) * 1e-8 / max(1.0, largest(values))
        found = solve_minimax(flat, values[sides], gradients[sides], self.matrix[:0], lower[:n], upper[:n])
        if found is None:
            return np.flatnonzero(self._excess(x, np.zeros(n))), np.arange(0)
        return np.unique(sides[found[2] > 1e-6] % count), np.flatnonzero(np.abs(found[1]) > 1e-6)

    def _exact_limits(self, x: Array) -> tuple[Array, Array]:
        reached = self.matrix.dot(x)
        return (
            np.concatenate((self.lower - x, self.row_lower - reached)),
            np.concatenate((self.upper - x, self.row_upper - reached)),
        )

    def _excess(self, x: Array, uncertainty: Array) -> Array:
        reached = self.matrix.dot(x)
        excess = np.maximum(reached - self.row_upper, self.row_lower - reached)
        return np.maximum(excess - abs(self.matrix).dot(uncertainty), 0.0)

    def _stubborn_excess(self, x: Array) -> Array:
        return self._excess(x, np.full(x.size, STUBBORN_ROUNDING * largest(np.abs(x))))

    def _projection(self, x: Array, forgiven: float) -> Array | None:
        n = x.size
        lower, upper = self._exact_limits(x)
        slack = forgiven * np.abs(x).max() * np.abs(self.matrix).sum(axis=1)
        lower[n:] -= slack
        upper[n:] += slack
        # Solving for a move of order 1 keeps the QP's tolerances relative to the violation.
        size = largest(self._excess(x, np.zeros(n)) / (row_norms(self.matrix) + TINY_ROOT))
        move = solve_for_step(np.eye(n), np.zeros(n), self.matrix, lower / size, upper / size)
        return None if move is None else move * size
