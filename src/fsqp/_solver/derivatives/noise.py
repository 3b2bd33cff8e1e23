"""How precise the functions are, from their values along a line (Moré and Wild, 2011)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask, all_finite
from fsqp._solver.derivatives.differences import Probe
from fsqp._solver.evaluation.evaluator import Evaluator
from fsqp._solver.evaluation.scaled_region import ScaledRegion
from fsqp._solver.interface.problem import Noise

# Where the line is sampled. Irrational places keep the rounding of a straight line from repeating itself, and x itself
# is left out, since it may sit on a kink.
PLACES = np.sqrt([0.013, 0.067, 0.137, 0.271, 0.401, 0.607, 0.781, 0.997])
# The line's relative length. It is lengthened while rounding hides all change, and shortened while no polynomial fits.
FIRST_LENGTH = 1e-3
LONGEST = 0.5
STRETCH = 22.0
MAX_LINES = 3
MAX_REPLACEMENTS = 3
REPLACEMENT = 0.97
# What a cubic leaves is noise unless the next degree removes all but this part of it.
SMOOTH_DROP = 0.05
# Noise is as strong in the highest degrees as in the middle ones. Below this part, the line is only curved.
SMOOTH_TAIL = 0.15
# The greatest error, in standard deviations.
SPREAD = 2.0
# An error above this part of what the function varies by spoils differences with the usual steps.
HARMLESS = 1e3 * EPS
# A value that is not this many times its range may be a difference of larger terms. Its error is then taken to be
# absolute, unless other values have as large a relative one.
CLEAR_OF_ZERO = 2.0
# A measurement says little where the error, if it is relative, has grown this many times.
STALE = 5.0


class Sample(NamedTuple):
    """For each output: its size and range on the line, its error, and what it varies by over a move as long as x."""

    sizes: Array
    ranges: Array
    errors: Array
    variations: Array


@dataclass(slots=True)
class Estimate:
    """The error of a value v is ``relative * |v| + absolute``. It was ``measured`` where it was last sampled."""

    relative: Array
    absolute: Array
    measured: Array


class NoiseModel:
    """What is known of the errors of a run's functions. Until ``is_noisy``, they count as right to the last bit."""

    def __init__(self, region: ScaledRegion, stated: Noise | None = None) -> None:
        self.is_noisy = self.is_stated = stated is not None
        # The largest error so far, relative to the function's size or variation.
        self.worst = max(stated.relative, EPS) if stated else EPS
        self._region, self._stated = region, stated
        self._estimates: dict[Evaluator, Estimate] = {}
        self._lines = 0
        self.measured_at = region.lower
        # The largest relative error in a value that was far from zero.
        self._plainly_relative = 0.0

    def errors(self, evaluator: Evaluator, values: Array) -> Array:
        sizes = np.abs(values)
        errors = EPS * sizes
        if self._stated:
            errors = np.maximum(errors, self._stated.relative * sizes + self._stated.absolute)
        if estimate := self._estimates.get(evaluator):
            errors = np.maximum(errors, estimate.relative * sizes + estimate.absolute)
        return errors

    def knows(self, evaluator: Evaluator) -> bool:
        return self._stated is not None or evaluator in self._estimates

    def forget(self) -> None:
        self._estimates.clear()

    def is_stale(self, evaluator: Evaluator, values: Array) -> bool:
        estimate = self._estimates.get(evaluator)
        return estimate is not None and bool((estimate.relative * np.abs(values) > STALE * estimate.measured).any())

    def is_absolute(self, evaluator: Evaluator, values: Array) -> bool:
        """Whether the errors of these values are mostly the part that was taken not to shrink."""
        estimate = self._estimates.get(evaluator)
        return estimate is not None and bool((estimate.absolute > STALE * estimate.relative * np.abs(values)).any())

    def measure(
        self,
        x: Array,
        evaluators: list[Evaluator],
        probe: Probe,
        inward: Array | None,
        harmless: float = HARMLESS,
        length: float = FIRST_LENGTH,
    ) -> None:
        """``inward`` is the direction to try first, as where probes outside the feasible set give NaN."""
        self.measured_at = self._region.to_user(x)
        samples = self._samples(x, evaluators, probe, inward, length)
        for sizes, ranges, errors, _ in samples.values():
            self._plainly_relative = (errors / (sizes + TINY)).max(
                where=sizes > CLEAR_OF_ZERO * ranges, initial=self._plainly_relative
            )
        for evaluator, sample in samples.items():
            self.is_noisy |= bool((sample.errors > harmless * sample.variations).any())
            self._take(evaluator, sample)

    def _take(self, evaluator: Evaluator, sample: Sample) -> None:
        sizes, ranges, errors, variations = sample
        is_relative = (sizes > CLEAR_OF_ZERO * ranges) | (errors < 2 * STALE * self._plainly_relative * sizes)
        relative = errors / (np.where(is_relative, sizes, np.maximum(sizes, variations)) + TINY)
        if old := self._estimates.get(evaluator):
            # The error did not shrink with the value, so that much of it is absolute.
            relative = np.where(relative > STALE * old.relative, old.relative, relative)
        self._estimates[evaluator] = Estimate(relative, errors - relative * sizes, errors)
        self.worst = max(self.worst, float((errors / (np.maximum(sizes, variations) + TINY)).max(initial=0.0)))

    def _samples(
        self, x: Array, evaluators: list[Evaluator], probe: Probe, inward: Array | None, length: float
    ) -> dict[Evaluator, Sample]:
        found: dict[Evaluator, Sample] = {}
        unsettled = {evaluator: np.ones(evaluator.size or 0, dtype=bool) for evaluator in evaluators if evaluator.size}
        stretch = 0.0
        for _ in range(MAX_LINES if unsettled else 0):
            flat, curved = {}, {}
            places, tables = self._line(x, list(unsettled), probe, inward, length)
            for evaluator, table in tables.items():
                sample, is_flat, is_curved = _read(places, table, length)
                # A shorter line that rounding has made flat says less than the longer one did.
                rows = unsettled[evaluator] & ~(is_flat & (0 < stretch < 1))
                if 0 < stretch < 1:
                    sample.errors[is_curved] = 0.0
                found[evaluator] = Sample(*np.where(rows, sample, found.get(evaluator, sample)))
                flat[evaluator], curved[evaluator] = rows & is_flat, rows & is_curved
            if not stretch:
                is_too_long = not found or any(rows.any() for rows in curved.values())
                stretch = STRETCH**-2 if is_too_long else STRETCH
            if found:
                unsettled = {
                    evaluator: rows for evaluator, rows in (flat if stretch > 1 else curved).items() if rows.any()
                }
            length *= stretch
            if not unsettled or length > LONGEST:
                break
        return found

    def _line(
        self, x: Array, evaluators: list[Evaluator], probe: Probe, inward: Array | None, length: float
    ) -> tuple[Array, dict[Evaluator, Array]]:
        """The places and the values along the line on which most functions are finite. The far end is tried first."""
        way = x
        ends: dict[Evaluator, Array] = {}
        for move in self._moves(x, inward, length):
            values = probe(self._region.clip(x + PLACES[-1] * move)[None], evaluators)
            finite = {evaluator: end for evaluator, end in zip(evaluators, values, strict=True) if all_finite(end)}
            if len(finite) > len(ends):
                way, ends = move, finite
            if len(ends) == len(evaluators):
                break
        places, lacking = PLACES.copy(), np.arange(PLACES.size - 1 if ends else 0)
        tables = {evaluator: np.repeat(end, PLACES.size, axis=0) for evaluator, end in ends.items()}
        # A simulation may fail at scattered points, so one beside such a point takes its place.
        for attempt in range(MAX_REPLACEMENTS + 1):
            if not lacking.size:
                break
            places[lacking] = PLACES[lacking] * REPLACEMENT**attempt
            for evaluator, new in zip(
                ends, probe(self._region.clip(x + places[lacking, None] * way), list(ends)), strict=True
            ):
                tables[evaluator][lacking] = new
            lacking = np.flatnonzero(~np.isfinite(np.hstack(list(tables.values()))).all(axis=1))
        return places, {evaluator: table for evaluator, table in tables.items() if all_finite(table)}

    def _moves(self, x: Array, inward: Array | None, length: float) -> Iterator[Array]:
        if inward is not None:
            yield self._region.clip(x + length * inward) - x
        for _ in range(3):
            self._lines += 1
            move = self._region.generic_move(x, self._lines, length)
            yield move
            yield self._region.clip(x - move) - x


def _read(places: Array, table: Array, length: float) -> tuple[Sample, Mask, Mask]:
    """The sample, the outputs that changed too seldom to tell, and those that no polynomial fits."""
    sizes = np.abs(table).mean(axis=0)
    terms = np.linalg.qr(np.vander(places, increasing=True))[0].T.dot(table - table[0])
    after_quadratic, after_cubic, after_quartic = (np.sqrt((terms[k:] ** 2).mean(axis=0)) for k in (3, 4, 5))
    needs_cubic = after_cubic < SMOOTH_DROP * after_quadratic
    errors = SPREAD * np.where(needs_cubic, after_quartic, after_cubic)
    variations = np.abs(terms[1]) / length + np.maximum(np.abs(terms[2]) - errors, 0.0) / length**2
    is_flat = np.count_nonzero(np.diff(table, axis=0), axis=0) < PLACES.size // 2
    tail, middle = np.hypot(*terms[6:]), np.hypot(*np.where(needs_cubic, terms[4:6], terms[3:5]))
    is_curved = (
        (tail < SMOOTH_TAIL * middle) & (errors > HARMLESS * np.minimum(sizes, variations)) & ~is_flat.astype(bool)
    )
    return Sample(sizes, np.ptp(table, axis=0), errors, variations), is_flat.astype(bool), is_curved
