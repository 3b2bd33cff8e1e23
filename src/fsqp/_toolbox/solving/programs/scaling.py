"""Units in which an engine's absolute tolerances suit a program, and the limits that are too far away to matter."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from fsqp._arrays import Array, Mask
from fsqp._matrices import as_sparse, stored
from fsqp._toolbox.matrices import row_maxima, scaled
from fsqp._toolbox.solving.programs.program import Point, Program

_SWEEPS, _GEOMETRIC_SWEEPS = 6, 20
# Limits that are this many times further from the origin than all nearer ones are first left out.
_FAR = 1e5
_MOST_GAPS = 3
_HUGE = 1e6


class Scaling(NamedTuple):
    """The scaled program has the variables ``x / columns``. Powers of 2 change no digits."""

    rows: Array
    columns: Array
    objective: float = 1.0

    def applied(self, program: Program) -> Program:
        rows, columns, objective = self
        H = None if program.H is None else scaled(program.H, columns * objective, columns)
        constraints = scaled(program.rows, rows, columns), program.right * rows, program.inequalities
        return Program(
            H, program.f * columns * objective, *constraints, program.lower / columns, program.upper / columns
        )

    def undone(self, point: Point) -> Point:
        return point._replace(x=point.x * self.columns, y=point.y * self.rows / self.objective)

    def sized(self, program: Program, size: float | None = None) -> Self:
        """For a solution of this size in the present units, or of a guessed one, and an objective of order 1."""
        factor = inverse_power(np.array(size or self._likely_size(program))).item()
        rows, columns = self.rows * factor, self.columns / factor
        curvature = 0.0 if program.H is None else np.abs(program.H.diagonal() * columns**2).max()
        return type(self)(rows, columns, inverse_power(np.maximum(np.abs(program.f * columns).max(), curvature)).item())

    def distances(self, program: Program, x: Array | None = None) -> Array:
        """From x or the origin to each lower bound, upper bound and row. It is negative where that is broken."""
        x = np.zeros(program.f.size) if x is None else x
        bounds = (x - program.lower) / self.columns, (program.upper - x) / self.columns
        return np.concatenate((*bounds, -program.excess(x) * self.rows))

    def _likely_size(self, program: Program) -> float:
        distances = self.distances(program)
        limits = np.abs(distances[(distances != 0) & np.isfinite(distances)])
        size = float(np.median(limits)) if limits.size else np.inf
        if program.H is not None:
            # The free minimum is about as far as f is large, unless the constraints keep x nearer or push it further.
            size = max(min(size, np.abs(program.f * self.columns).max()), -distances.min())
        return size if np.isfinite(size) else 1.0


def equilibrated(program: Program, fixed: Mask | None = None) -> Scaling:
    """Bring the largest entry of each row and column near 1. The ``fixed`` variables keep their units.

    A variable with curvature gets the unit in which that is 1, so that its row of H is of order 1 too. None of this
    depends on the origin or on the limits.
    """
    (m, n), matrix = program.rows.shape, program.row_sums.sizes
    is_set, columns = np.zeros(n, bool) if fixed is None else fixed, np.ones(n)
    if program.H is not None:
        curvature = np.abs(program.H.diagonal())
        is_set, columns = curvature > 0, inverse_power(np.sqrt(curvature))
    matrix = as_sparse(matrix) if program.is_sparse else matrix
    rows = inverse_power(row_maxima(scaled(matrix, np.ones(m), columns)))
    for _ in range(0 if is_set.all() else _SWEEPS):
        change = np.where(is_set, 1.0, inverse_power(row_maxima(scaled(matrix, rows, columns).T)))
        if (change == 1).all():
            break
        columns = columns * change
        rows = rows * inverse_power(row_maxima(scaled(matrix, rows, columns)))
    return Scaling(rows, columns)


def geometric(program: Program) -> Scaling:
    """Bring the geometric mean of each row and column near 1, which undoes any units (Curtis and Reid, 1972)."""
    (m, n), entries = program.rows.shape, as_sparse(program.row_sums.sizes).tocoo()
    i, j, sizes = (one[entries.data > 0] for one in (entries.row, entries.col, entries.data))
    rows, columns, logarithms = np.zeros(m), np.zeros(n), np.log2(sizes)
    for _ in range(_GEOMETRIC_SWEEPS):
        columns = -np.bincount(j, logarithms + rows[i], n) / np.maximum(np.bincount(j, minlength=n), 1)
        rows = -np.bincount(i, logarithms + columns[j], m) / np.maximum(np.bincount(i, minlength=m), 1)
    return Scaling(np.exp2(rows.round()), np.exp2(columns.round()))


def is_well_scaled(program: Program) -> bool:
    """Whether an engine's absolute tolerances suit it as it is."""
    entries, others = stored(program.row_sums.sizes), [np.abs(program.f).max(), np.abs(program.right).max(initial=0)]
    largest = np.concatenate((row_maxima(program.rows), others))
    is_extreme = (largest > 0) & ((largest < 1e-3) | (largest > 1e7))
    return not (is_extreme.any() or ((entries > 0) & (entries < 1e-7)).any())


def reaches(program: Program, units: Scaling) -> list[tuple[float, float | None]]:
    """The distances within which to keep the limits, growing to Inf, each with the size of x if that is known.

    A bound of 1e20 stands for none, and would ruin the scaling. If the minimum without it meets it, then that is the
    minimum with it too. If not, x must be about as large as the nearest limit that was left out.
    """
    distances = units.distances(program)
    needed = max(-distances.min(), 0.0 if program.H is None else np.abs(program.f * units.columns).max())
    # If nothing moves x from the origin, a move of 1 in the user's units counts as near.
    needed = needed or min(1 / units.columns.max(), distances[distances > 0].min(initial=np.inf))
    steps = np.append(needed, np.sort(distances[(distances > needed) & np.isfinite(distances)]))
    ratios, bounds = steps[1:] / steps[:-1], np.abs(np.concatenate((program.lower, program.upper)))
    gaps = np.argsort(-ratios)[: min((ratios > _FAR).sum(), _MOST_GAPS)]
    # One number often stands for every missing bound. In unequal units it leaves no gap.
    huge = max(bounds[np.isfinite(bounds)].max(initial=0.0), _HUGE)
    nearest = distances[: bounds.size][(bounds == huge) & (distances[: bounds.size] > needed)].min(initial=np.inf)
    gaps = np.union1d(gaps, np.flatnonzero(steps[1:] == nearest)[:1])
    return list(zip([*steps[gaps].tolist(), np.inf], [None, *steps[gaps + 1].tolist()], strict=True))


def within(program: Program, units: Scaling, reach: float) -> tuple[Program, Mask]:
    """The program without the limits that are further from the origin than this, and which rows it keeps."""
    n, distances = program.f.size, units.distances(program)
    if not ((distances > reach) & np.isfinite(distances)).any():
        return program, np.ones(program.right.size, bool)
    has_lower, has_upper, is_kept = np.split(distances <= reach, [n, 2 * n])
    lower, upper = np.where(has_lower, program.lower, -np.inf), np.where(has_upper, program.upper, np.inf)
    return replace(program.with_rows(is_kept), lower=lower, upper=upper), is_kept


def inverse_power(sizes: Array) -> Array:
    """The nearest power of 2 to 1 / size, or 1 for a size of 0."""
    return np.exp2(-np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))
