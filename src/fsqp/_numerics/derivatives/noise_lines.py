"""Measuring noise: what a cubic leaves of a function's values along a short line (Moré and Wild, 2011)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe
from fsqp._numerics.evaluation.scaled_region import ScaledRegion

# The line is sampled at these parts of its length. They are irrational, so that the rounding of a linear function
# does not repeat itself. The start is left out, since it may sit on a kink.
PLACES = np.sqrt([0.013, 0.067, 0.137, 0.271, 0.401, 0.607, 0.781, 0.997])
# The usual length of the line, relative to the variables' scales.
USUAL_LENGTH = 1e-3
# While rounding hides all change along the line, it is made this many times longer, up to half a scale.
STRETCH = 22.0
# If a piece of the line leaves less than a fifth of what the whole line left, that was shape and not noise.
SHAPE_DROP = 5.0
# A line whose errors exceed this part of its range may span many waves, and so may its pieces. It is cut from its
# start until the values stop changing.
MAX_NOISE_TO_RANGE = 0.1
# A piece from the start is this part of the line.
FIRST_PIECE = 0.01
# At most this many ever shorter pieces are sampled.
MAX_PIECES = 4
# An error below 100 eps of the terms that make up a value is the rounding of double precision.
DOUBLE_PRECISION_ERROR = 100 * EPS
# A value below twice its change on the line may be a difference of larger terms, whose error does not shrink with it.
CLEAR_OF_ZERO = 2.0
# An output that hardly varies, as the stress in an idle bar, is judged by 0.05 of its function's largest variation.
PART_OF_LARGEST = 0.05
# The error bound is this many standard deviations.
DEVIATIONS = 2.0


class Measurement(NamedTuple):
    """For each output. The errors are NaN where the function has no values along the line."""

    sizes: Array
    errors: Array
    # The changes over one scale, by the line's slope and by its curvature.
    slopes: Array
    curvatures: Array
    # Whether the error is taken to follow the value's size, and whether a longer line showed only shape.
    is_relative: Mask
    was_shape: Mask

    @property
    def variations(self) -> Array:
        return self.slopes + self.curvatures

    def replaced(self, outputs: Mask, other: "Measurement") -> "Measurement":
        return Measurement._make(np.where(outputs, new, old) for old, new in zip(self, other, strict=True))


class NoiseLines:
    """One measurement of all the evaluators' outputs, end to end, around x."""

    def __init__(
        self, region: ScaledRegion, x: Array, bases: dict[Evaluator, Array], probe: Probe, seed: int, harmless: float
    ) -> None:
        self._region, self._x, self._evaluators, self._probe, self._seed = region, x, list(bases), probe, seed
        self._harmless = harmless
        self._base, self._ends = np.concatenate(list(bases.values())), np.cumsum([base.size for base in bases.values()])
        # Rounding x changes a value by eps |x| / scale times its variation.
        self._distance = float((np.abs(x) / region.scales(x)).max(initial=1.0))

    def rounding(self, found: Measurement) -> Array:
        """The largest error that double precision alone explains."""
        return DOUBLE_PRECISION_ERROR * (found.sizes + found.variations) * max(1.0, self._distance / 10)

    def rounding_of_x(self, found: Measurement) -> Array:
        return DOUBLE_PRECISION_ERROR / 10 * self._distance * found.slopes

    def is_harmless(self, found: Measurement) -> Mask:
        """Whether the usual differences can bear these errors. Their steps allow for the rounding of x."""
        largest = [np.full(part.size, part.max()) for part in np.split(found.variations, self._ends[:-1])]
        variations = np.fmax(found.variations, PART_OF_LARGEST * np.concatenate(largest))
        return found.errors <= self._harmless * variations + (self._harmless > 0) * self.rounding_of_x(found)

    def measure(self, length: float, inward: Array | None, relative: Array, absolute: Array) -> Measurement:
        """``inward`` is the direction to try first. An error up to ``relative * |v| + absolute`` is believed."""
        pending = np.ones(relative.size, dtype=bool)
        found = _fit(PLACES, np.full((PLACES.size, relative.size), np.nan), self._base, length)
        while pending.any() and length <= 0.5:
            move, places, table = self._first_line(length, inward)
            line = _fit(places, table - self._base, self._base, length)
            is_flat = np.count_nonzero(np.diff(table, axis=0), axis=0) < PLACES.size // 2
            is_last = STRETCH * length > 0.5
            line = line._replace(is_relative=line.is_relative | (line.errors < relative * line.sizes))
            limits = np.where(pending & (is_last | ~is_flat), relative * line.sizes + absolute, np.inf)
            line = self._confirmed(line, move, places, table, length, limits)
            found = found.replaced(pending & np.isfinite(line.errors), line)
            pending &= is_flat
            length *= STRETCH
        return found

    def _confirmed(
        self, line: Measurement, move: Array, places: Array, table: Array, length: float, believed: Array
    ) -> Measurement:
        """Take out what is only the function's shape.

        Noise is as large on a piece of the line, either in itself or relative to the values there. Shape is not.
        """
        start = self._x
        is_open = np.ones(believed.size, dtype=bool)
        for _ in range(MAX_PIECES):
            limits = believed + DOUBLE_PRECISION_ERROR * np.abs(self._base) + TINY
            excess = np.nan_to_num(line.errors / limits) * (is_open & ~self.is_harmless(line))
            worst = int(excess.argmax())
            if excess[worst] <= 1:
                break
            may_be_waves = line.errors > MAX_NOISE_TO_RANGE * np.ptp(table, axis=0)
            # Only a piece at the start tells whether the error shrinks with a value that is near 0 there.
            is_from_start = may_be_waves[worst] or not line.is_relative[excess > 1].all()
            begin, end = (0.0, FIRST_PIECE) if is_from_start else _roughest_piece(places, table[:, worst])
            start, move, length = start + begin * move, (end - begin) * move, (end - begin) * length
            places, table = self._values(start, move, (PLACES - PLACES[0]) / np.ptp(PLACES) if begin else PLACES)
            piece, is_changing = _fit(places, table - self._base, self._base, length), np.ptp(table, axis=0) > 0
            has_shrunk = is_changing & (SHAPE_DROP * piece.errors < line.errors)
            is_shape = has_shrunk & (SHAPE_DROP * piece.errors * line.sizes < line.errors * piece.sizes)
            is_shape |= is_changing & _is_smooth(places, table)
            is_alike = is_changing & (line.errors < 2 * piece.errors) & (piece.errors < SHAPE_DROP * line.errors)
            pooled = np.where(is_alike, np.hypot(line.errors, piece.errors) / 2**0.5, line.errors)
            # An error that has more than halved may belong to a kink, which the next piece will show.
            is_open &= is_shape | (is_changing & (may_be_waves | (~has_shrunk & (2 * piece.errors < line.errors))))
            line = line._replace(errors=pooled, is_relative=line.is_relative | has_shrunk)
            line = line.replaced(is_shape, piece._replace(was_shape=is_shape))
        # An error that is still open after the last piece, and followed only shape, was never confirmed.
        return line._replace(errors=np.where(line.was_shape & is_open, 0.0, line.errors))

    def _first_line(self, length: float, inward: Array | None) -> tuple[Array, Array, Array]:
        """The move at whose far end most outputs are finite, with the places and values along it."""
        best, end = self._x, np.empty(0)
        for move in self._moves(length, inward):
            values = self._at(self._x + PLACES[-1:, None] * move)
            if not end.size or np.isfinite(values).sum() > np.isfinite(end).sum():
                best, end = move, values
            if np.isfinite(end).all():
                break
        if not np.isfinite(end).any():
            return best, PLACES, end.repeat(PLACES.size, axis=0)
        places, table = self._values(self._x, best, PLACES[:-1])
        return best, np.append(places, PLACES[-1]), np.concatenate((table, end))

    def _moves(self, length: float, inward: Array | None) -> Iterator[Array]:
        region, x = self._region, self._x
        if inward is not None:
            yield region.clip(x + length * inward) - x
        for number in range(3):
            move = region.generic_move(x, self._seed + number, length)
            yield move
            yield region.clip(x - move) - x

    def _values(self, start: Array, move: Array, places: Array) -> tuple[Array, Array]:
        """A simulation may fail at scattered points, so up to three times a point beside such a one takes its place."""
        places = places.copy()
        table = self._at(start + places[:, None] * move)
        for _ in range(3):
            is_finite = np.isfinite(table)
            if not (failed := ~is_finite[:, is_finite.any(axis=0)].all(axis=1)).any():
                break
            places[failed] -= 0.01
            table[failed] = self._at(start + places[failed, None] * move)
        return places, table

    def _at(self, points: Array) -> Array:
        return np.hstack(self._probe(self._region.clip(points), self._evaluators))


def _is_smooth(places: Array, table: Array) -> Mask:
    """Whether the fourth divided differences all have one sign, as for a power, a logarithm or an exponential.

    Those of noise alternate. This test holds even where a shorter line leaves as much, as it does of a logarithm.
    """
    for order in range(1, 5):
        table = np.diff(table, axis=0) / (places[order:] - places[:-order])[:, None]
    return np.abs(np.sign(table).sum(axis=0)) == len(table)


def _fit(places: Array, changes: Array, base: Array, length: float) -> Measurement:
    # Row k is the part of the values that an orthonormal polynomial of degree k explains.
    terms = np.linalg.qr(np.vander(places, increasing=True))[0].T.dot(changes - changes[0])
    after_quadratic, after_cubic, after_quartic = (np.sqrt((terms[k:] ** 2).mean(axis=0)) for k in (3, 4, 5))
    # Where the cubic term is 20 times what it leaves, the quartic term is likely to be shape as well.
    errors = DEVIATIONS * np.where(20 * after_cubic < after_quadratic, after_quartic, after_cubic)
    slopes, curvatures = np.abs(terms[1]) / length, np.maximum(np.abs(terms[2]) - errors, 0.0) / length**2
    sizes = np.abs(base + changes).mean(axis=0)
    is_clear = sizes > CLEAR_OF_ZERO * np.abs(changes).max(axis=0)
    return Measurement(sizes, errors, slopes, curvatures, is_clear, np.zeros(base.size, dtype=bool))


def _roughest_piece(places: Array, values: Array) -> tuple[float, float]:
    """Where the slope between two neighbouring places is least like the others: that piece holds any jump."""
    slopes, middles = np.diff(values) / np.diff(places), (places[1:] + places[:-1]) / 2
    trend = np.polyval(np.polyfit(middles, slopes, 1), middles)
    piece = int((np.abs(slopes - trend) * np.diff(places)).argmax())
    return places[piece], places[piece + 1]
