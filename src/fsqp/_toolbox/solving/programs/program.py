"""A linear or quadratic program as plain data, and a point that an engine proposes for it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from fsqp._arrays import EPS, Array, Mask
from fsqp._matrices import Matrix, as_sparse, is_sparse, stacked
from fsqp._toolbox.reading.arguments import Arguments


class Point(NamedTuple):
    x: Array
    # The multipliers of the program's rows. Those of the bounds follow from them.
    y: Array
    iterations: int = 0
    algorithm: str = ""


class Limits(NamedTuple):
    """Those of one call. The deadline is on the clock of `time.monotonic`."""

    iterations: int
    deadline: float


class LimitReached(Exception):
    """An engine has stopped at the limit of the option that is the argument."""


class Sums:
    """The sizes of the terms in ``matrix @ x``, and the rounding that they cause."""

    def __init__(self, matrix: Matrix) -> None:
        self.sizes = abs(matrix)
        counts = np.diff(as_sparse(matrix).indptr) if is_sparse(matrix) else np.count_nonzero(matrix, axis=1)
        # The errors of k additions add up as a random walk does. The 4 is for those that the data and x come with.
        self._relative = EPS * (4 + np.sqrt(counts))

    def rounding(self, x: Array, constant: Array | float = 0.0) -> Array:
        return self._relative * (self.sizes @ np.abs(x) + np.abs(constant))


@dataclass(frozen=True)
class Program:
    """Minimise x'Hx/2 + f'x within the bounds, with rows @ x <= right in the first ``inequalities``, and = after."""

    H: Matrix | None
    f: Array
    rows: Matrix
    right: Array
    inequalities: int
    lower: Array
    upper: Array

    @staticmethod
    def of(arguments: Arguments, H: Matrix | None, f: Array) -> "Program":
        """A row of A whose limit is infinite is left out."""
        is_kept = np.isfinite(arguments.b)
        A, b = arguments.A if is_kept.all() else arguments.A[is_kept], arguments.b[is_kept]
        rows = stacked([A, arguments.Aeq]) if b.size and arguments.beq.size else A if b.size else arguments.Aeq
        return Program(H, f, rows, np.concatenate((b, arguments.beq)), b.size, arguments.lower, arguments.upper)

    @property
    def is_sparse(self) -> bool:
        return is_sparse(self.rows) or is_sparse(self.H)

    @property
    def is_equality(self) -> Any:
        return np.arange(self.right.size) >= self.inequalities

    @cached_property
    def row_sums(self) -> Sums:
        return Sums(self.rows)

    @cached_property
    def _hessian_sums(self) -> Sums:
        return Sums(self.H)

    def gradient(self, x: Array) -> Array:
        return self.f if self.H is None else self.H @ x + self.f

    def gradient_rounding(self, x: Array) -> Array:
        return 0 * self.f if self.H is None else self._hessian_sums.rounding(x, self.f)

    def value(self, x: Array) -> float:
        return float((self.gradient(x) + self.f) @ x) / 2

    def excess(self, x: Array) -> Array:
        """By how much each row is broken. It is negative for an inequality that has room."""
        excess = self.rows @ x - self.right
        return np.where(self.is_equality, np.abs(excess), excess)

    def cleaned(self, point: Point) -> Point:
        """Within the bounds, and with no multiplier of the wrong sign."""
        y = np.where(self.is_equality, point.y, np.maximum(point.y, 0.0))
        return point._replace(x=np.clip(point.x, self.lower, self.upper) + 0.0, y=y)

    def centred_at(self, x: Array) -> Self:
        """The program in the move from x. A slack within its rounding becomes 0, so repeated rows still agree."""
        slack = self.right - self.rows @ x
        slack[np.abs(slack) <= self.row_sums.rounding(x, self.right) / 2] = 0.0
        return replace(self, f=self.gradient(x), right=slack, lower=self.lower - x, upper=self.upper - x)

    def with_ridge(self, part: float) -> Self:
        """With this part of H's diagonal added to it."""
        if self.H is None:
            return self
        from scipy.sparse import diags_array

        return replace(self, H=self.H + diags_array(part * self.H.diagonal()))

    def with_rows(self, is_kept: Mask) -> Self:
        if is_kept.all():
            return self
        count = int(is_kept[: self.inequalities].sum())
        return replace(self, rows=self.rows[is_kept], right=self.right[is_kept], inequalities=count)
