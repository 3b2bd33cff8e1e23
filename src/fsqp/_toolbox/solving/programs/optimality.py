"""The test of a point against a program's own data. No engine's word counts here."""

from enum import IntEnum

import numpy as np

from fsqp._arrays import EPS, Array, all_finite
from fsqp._toolbox.matrices import row_maxima
from fsqp._toolbox.solving.programs.program import Point, Program
from fsqp._toolbox.solving.programs.scaling import Scaling

# Rounding in the largest entry of a solved system reaches every other entry, at this part of its size.
_SPREAD = 8 * EPS
# In a large, badly conditioned program, a row with large terms may miss the tolerance by this factor.
_GROWTH = 100.0


class Quality(IntEnum):
    INFEASIBLE = 0
    FEASIBLE = 1
    # Optimal to the accuracy of an interior method.
    NEAR = 2
    # The exact minimum of a program whose data differ from these by their rounding.
    EXACT = 3


class Judge:
    """``units`` only tell what rounding in one variable does to another. Points must be within the bounds."""

    def __init__(self, program: Program, units: Scaling, tolerance: float) -> None:
        self._program, self._units, self._tolerance = program, units, tolerance

    def quality(self, point: Point) -> Quality:
        if not (all_finite(point.x) and all_finite(point.y)):
            return Quality.INFEASIBLE
        if self._is_exact(point):
            return Quality.EXACT
        if not self.holds(point.x, _GROWTH):
            return Quality.INFEASIBLE
        return Quality.NEAR if self._is_near(point) else Quality.FEASIBLE

    def holds(self, x: Array, growth: float = 1.0) -> bool:
        """Whether the rows hold to the tolerance, which shrinks with small terms and grows by ``growth`` at most."""
        program, lengths = self._program, self._lengths(x, np.inf)
        terms, sizes = program.row_sums.sizes @ lengths, row_maxima(program.rows)
        # What an entry of x that should be 0 may be off by, relative to the tolerance.
        least = 1e-3 * (lengths / self._units.columns).max() / self._units.rows
        allowed = self._tolerance * np.where(sizes > 0, np.minimum(terms + least, growth), 1.0)
        return bool((program.excess(x) <= allowed + growth**0.5 * program.row_sums.rounding(x, program.right)).all())

    def holds_to_rounding(self, x: Array) -> bool:
        return bool((self._program.excess(x) <= self._row_rounding(x)).all())

    def rounding_over_slope(self, x: Array) -> float:
        """The rounding in the gradient at x, relative to the slopes that decide where the minimum is."""
        program, columns = self._program, self._units.columns
        if program.H is None or not program.f.any():
            return 0.0
        slope = (np.maximum(np.abs(program.f), np.abs(program.gradient(x))) * columns).max()
        return float((program.gradient_rounding(x) * columns).max() / slope)

    def _row_rounding(self, x: Array) -> Array:
        spread = _SPREAD * np.abs(x / self._units.columns).max() / self._units.rows
        return self._program.row_sums.rounding(x, self._program.right) + np.minimum(spread, self._tolerance)

    def _is_exact(self, point: Point) -> bool:
        """Every row holds to rounding, and the multipliers of the limits that are met to rounding cancel the gradient.

        Only the rounding depends on the origin, and a limit that is not met does not enter at all.
        """
        program, x, columns, rounding = self._program, point.x, self._units.columns, self._row_rounding(point.x)
        excess = program.excess(x)
        if (excess > rounding).any():
            return False
        y, gradient = np.where(excess >= -rounding, point.y, 0.0), program.gradient(x)
        slopes, forces = gradient + y @ program.rows, np.abs(y) @ program.row_sums.sizes
        # Multipliers that are large only to cancel each other must not hide a slope, so they count for less.
        allowed = 1e-10 * np.abs(gradient) + 1e-13 * forces + program.gradient_rounding(x)
        allowed += _SPREAD * ((np.abs(gradient) + forces) * columns).max() / columns
        room = np.where(slopes > 0, x - program.lower, program.upper - x)
        return bool(((np.abs(slopes) <= allowed) | (room <= EPS * np.abs(x))).all())

    def _is_near(self, point: Point) -> bool:
        """An engine's usual test of the slopes and of the duality gap, but with `_lengths` in the place of |x|."""
        program, (x, y, *_), columns = self._program, point, self._units.columns
        gradient, lengths = program.gradient(x), self._lengths(x, 0.0)
        slopes, terms = gradient + y @ program.rows, np.abs(gradient) + np.abs(y) @ program.row_sums.sizes
        error = ((1e-9 * np.abs(gradient) + _SPREAD * terms) * columns).max() / columns
        pushes = np.abs(slopes) > 1e-7 * terms + error + 10 * program.gradient_rounding(x)
        room = np.where(slopes > 0, x - program.lower, program.upper - x)[pushes]
        slack = np.maximum(np.abs(program.excess(x)) - 10 * program.row_sums.rounding(x, program.right), 0.0)
        return bool(np.abs(slopes[pushes]) @ room + np.abs(y) @ slack <= (1e-9 * terms + error) @ lengths)

    def _lengths(self, x: Array, otherwise: float) -> Array:
        """The sizes of the variables, not counting an offset from the origin.

        Each is the way to its nearest bound or the median way to a limit, whichever is longer, but at most |x|. Limits
        that are further away than the origin may stand for none, and do not count. If none counts, the median is
        ``otherwise``.
        """
        columns, distances = self._units.columns, self._units.distances(self._program, x)
        size = np.abs(x / columns).max()
        is_counted = distances <= 2 * size
        ways = distances[is_counted & (distances > 1e-13 * size)]
        to_bounds = np.where(is_counted, distances, np.inf)[: 2 * x.size].reshape(2, -1).min(axis=0)
        usual = np.median(ways) if ways.size else otherwise
        return np.minimum(np.abs(x), columns * np.where(np.isfinite(to_bounds), np.maximum(to_bounds, usual), usual))
