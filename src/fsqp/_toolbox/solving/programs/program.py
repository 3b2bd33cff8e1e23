"""A linear or quadratic program, its scaling, and the test of an engine's answer to it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import Matrix, as_sparse, is_sparse, stacked, stored
from fsqp._toolbox.matrices import row_maxima, scaled
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.results.answer import Answer
from fsqp._toolbox.table import Outcome

# What a sum may be off by, relative to the sizes of its terms.
ROUNDING = 1e-13
INFEASIBLE = "No x meets all the constraints."
UNBOUNDED = "The objective falls without limit. A bound may be missing."
UNCONFIRMED = "No answer passed the check of the constraints and of optimality. The problem may be badly scaled."
SOLVED = "The minimum was found, and it meets the constraints."
_OPTIMALITY = 1e-7
_SWEEPS = 6


class Point(NamedTuple):
    x: Array
    # The multipliers of the program's rows. Those of the bounds follow from them.
    y: Array
    iterations: int = 0
    algorithm: str = ""


class Scaling(NamedTuple):
    """The scaled program has the variables ``x / columns``. Powers of 2 change no digits."""

    rows: Array
    columns: Array
    objective: float

    def undone(self, point: Point) -> Point:
        return point._replace(x=point.x * self.columns, y=point.y * self.rows / self.objective)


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

    @classmethod
    def of(cls, arguments: Arguments, H: Matrix | None, f: Array) -> Self:
        """A row of A whose limit is infinite is left out."""
        kept = np.flatnonzero(np.isfinite(arguments.b))
        rows, right = stacked([arguments.A[kept], arguments.Aeq]), np.concatenate((arguments.b[kept], arguments.beq))
        return cls(H, f, rows, right, kept.size, arguments.lower, arguments.upper)

    @property
    def is_sparse(self) -> bool:
        return is_sparse(self.rows) or is_sparse(self.H)

    @property
    def is_equality(self) -> Any:
        return np.arange(self.right.size) >= self.inequalities

    def gradient(self, x: Array) -> Array:
        return self.f if self.H is None else self.H @ x + self.f

    def value(self, x: Array) -> float:
        return float((self.gradient(x) + self.f) @ x) / 2

    def scaling(self, fixed: Any = None) -> Scaling:
        """Bring the largest entry of each row and column near 1. The variables in the mask ``fixed`` keep their units.

        A variable with curvature gets the unit in which that is 1, so that its row of H is of order 1 too.
        """
        matrix = as_sparse(self.rows) if self.is_sparse else self.rows
        rows, columns = np.ones(self.right.size), np.ones(self.f.size)
        is_set = np.zeros(self.f.size, bool) if fixed is None else fixed
        if self.H is not None:
            curvature = np.abs(self.H.diagonal())
            is_set, columns = curvature > 0, inverse_power(np.sqrt(curvature))
        rows = inverse_power(row_maxima(scaled(matrix, rows, columns)))
        for _ in range(_SWEEPS):
            columns = columns * np.where(is_set, 1.0, inverse_power(row_maxima(scaled(matrix, rows, columns).T)))
            rows = rows * inverse_power(row_maxima(scaled(matrix, rows, columns)))
        if fixed is None:
            size = self._size(rows, columns)
            rows, columns = rows / size, columns * size
        curvature = 0.0 if self.H is None else np.abs(self.H.diagonal() * columns**2).max()
        return Scaling(rows, columns, inverse_power(np.array(max(np.abs(self.f * columns).max(), curvature))).item())

    def _size(self, rows: Array, columns: Array) -> float:
        """A guess at that of the solution in these units, since the engines' tolerances suit one of order 1."""
        limits = np.abs(np.concatenate((self.right * rows, self.lower / columns, self.upper / columns)))
        limits = limits[(limits > 0) & np.isfinite(limits)]
        size = float(np.median(limits)) if limits.size else np.inf
        if self.H is not None:
            # The free minimum is about as far as f is large, unless the constraints keep x nearer or push it further.
            pushes = np.where(self.is_equality, np.abs(self.right), -self.right) * rows
            least = np.concatenate((pushes, self.lower / columns, -self.upper / columns)).max()
            size = max(min(size, np.abs(self.f * columns).max()), least)
        return 1 / inverse_power(np.array(size)).item() if np.isfinite(size) else 1.0

    def scaled(self, scaling: Scaling) -> Self:
        rows, columns, objective = scaling
        return replace(
            self,
            H=None if self.H is None else scaled(self.H, columns * objective, columns),
            f=self.f * columns * objective,
            rows=scaled(self.rows, rows, columns),
            right=self.right * rows,
            lower=self.lower / columns,
            upper=self.upper / columns,
        )

    def is_well_scaled(self) -> bool:
        """Whether an engine's absolute tolerances suit it as it is."""
        entries = np.abs(stored(self.rows))
        largest = np.concatenate((row_maxima(self.rows), [np.abs(self.f).max(), np.abs(self.right).max(initial=0)]))
        is_extreme = (largest > 0) & ((largest < 1e-3) | (largest > 1e7))
        return not (is_extreme.any() or ((entries > 0) & (entries < 1e-7)).any())

    def cleaned(self, point: Point) -> Point:
        """Within the bounds, and with no multiplier of the wrong sign."""
        y = np.where(self.is_equality, point.y, np.maximum(point.y, 0.0))
        return point._replace(x=np.clip(point.x, self.lower, self.upper) + 0.0, y=y)

    def is_optimal(self, point: Point, gradient: Array, error: Array, units: Array) -> bool:
        """Whether a feasible point meets the optimality conditions, given the ``error`` in each entry of the gradient.

        Each variable is judged against its own terms, so that no unit can hide a slope. An entry of the Lagrangian's
        gradient that is not 0 must push against a bound, and the duality gap must be nil. ``units`` are the sizes of
        the variables, and only tell what rounding in one entry does to another.
        """
        x, y = point.x, point.y
        slopes, terms = gradient + y @ self.rows, np.abs(gradient) + np.abs(y) @ abs(self.rows)
        allowed = _OPTIMALITY * terms + error + ROUNDING * (terms * units).max() / units
        pushes = np.abs(slopes) > allowed
        room = np.where(slopes > 0, x - self.lower, self.upper - x)[pushes]
        gap = np.abs(slopes[pushes]) @ room + np.abs(y) @ np.abs(self.rows @ x - self.right)
        return bool(gap <= (1e-2 * _OPTIMALITY * terms + error) @ np.abs(x) + ROUNDING * (terms * units).max())

    def is_nearly_optimal(self, point: Point, gradient: Array, terms: Array, units: Array) -> bool:
        """An engine's usual test, in which the largest of the gradient's ``terms`` sets the error of every entry."""
        return self.is_optimal(point, gradient, 1e-9 * (terms * units).max() / units, units)


def answer_at(arguments: Arguments, program: Program, point: Point, gradient: Array, **values: Any) -> Answer:
    """The answer for a point that has passed the checks."""
    x, y = point.x, point.y
    slopes, count = gradient + y @ program.rows, program.inequalities
    # A bound has the slope against it as its multiplier, unless the bound is far, which makes that slope an error.
    nearness = 1e-6 * np.maximum(np.abs(x), 1e-3 * np.abs(x).max())
    lower = np.where((slopes > 0) & (x - program.lower <= nearness), slopes, 0.0)
    upper = np.where((slopes < 0) & (program.upper - x <= nearness), -slopes, 0.0)
    ineqlin = np.zeros(arguments.b.size)
    ineqlin[np.isfinite(arguments.b)] = y[:count]
    values |= {
        "iterations": point.iterations,
        "algorithm": point.algorithm,
        "constrviolation": arguments.violation(x),
        "firstorderopt": float(np.abs(slopes - lower + upper).max()),
    }
    multipliers = {"lower": lower, "upper": upper, "ineqlin": ineqlin, "eqlin": y[count:]}
    return Answer(Outcome.SOLVED, SOLVED, x, values, multipliers)


def inverse_power(sizes: Array) -> Array:
    """The nearest power of 2 to 1 / size, or 1 for a size of 0."""
    return np.exp2(-np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))
