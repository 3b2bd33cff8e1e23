"""What is known of the errors in the functions' values."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask
from fsqp._log import LOG
from fsqp._numerics.derivatives.noise_lines import Measurement, NoiseLines
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.interface.problem import Noise

# An error above 1000 eps of a function's variation over one scale spoils differences with the usual steps.
HARMLESS = 1e3 * EPS
# Two estimates of an error agree if they are within this factor of each other.
AGREEMENT = 5.0
# The scales are in doubt if, over one of them, curvature changes an output this many times more than its slope does.
CURVED = 5.0
# Among this many outputs of this many variables, some estimates are far too low by chance, and a search for the
# pattern would take their noise for entries. So each is raised towards their median, by at most the factor below.
MANY = 50
MOST_RAISED = 10.0


class Estimate(NamedTuple):
    """For each output: the error of a value v is ``relative * |v| + absolute``."""

    relative: Array
    absolute: Array
    # Whether that is more than the rounding of double precision explains.
    is_real: Mask


class NoiseModel:
    """Until ``is_noisy`` is set, the functions count as right to the last bit."""

    def __init__(self, region: ScaledRegion, stated: Noise | None = None) -> None:
        self.is_noisy = self.is_stated = stated is not None
        # The largest error so far, relative to the function's size or variation.
        self.worst = max(stated.relative, EPS) if stated else EPS
        self._region, self._stated = region, stated
        self._estimates: dict[Evaluator, Estimate] = {}
        self._measurements = 0

    def knows(self, evaluator: Evaluator) -> bool:
        return self.is_stated or evaluator in self._estimates or not evaluator.size

    def errors(self, evaluator: Evaluator, values: Array) -> Array:
        sizes = np.abs(values)
        errors = EPS * sizes
        for bound in (self._stated, self._estimates.get(evaluator)):
            if bound:
                errors = np.maximum(errors, bound.relative * sizes + bound.absolute)
        return errors

    def reported_errors(self, evaluator: Evaluator, values: Array) -> Array:
        """The errors, with 0 for those that are only rounding."""
        estimate = self._estimates.get(evaluator)
        return self.errors(evaluator, values) * (self.is_stated or (estimate is not None and estimate.is_real))

    def is_absolute(self, evaluator: Evaluator, values: Array) -> bool:
        """Whether an error is mostly a part that was taken not to shrink with the value."""
        estimate = self._estimates.get(evaluator)
        return estimate is not None and bool((estimate.absolute > estimate.relative * np.abs(values)).any())

    def forget(self) -> None:
        """Have the noise measured again before it is next used."""
        self._estimates.clear()

    def measure(
        self,
        x: Array,
        bases: dict[Evaluator, Array],
        probe: Probe,
        inward: Array | None,
        length: float,
        harmless: float,
    ) -> bool:
        """Set ``is_noisy`` if an error is above ``harmless`` times its function's variation.

        Return whether the line gives reason to doubt the variables' scales.
        """
        bases = {evaluator: base for evaluator, base in bases.items() if base.size}
        lines = NoiseLines(self._region, x, bases, probe, 1 + 3 * self._measurements, harmless)
        self._measurements += 1
        earlier = [
            self._estimates.get(evaluator, Estimate(0 * base, 0 * base, np.zeros(base.size, dtype=bool)))
            for evaluator, base in bases.items()
        ]
        relative, absolute, _ = (AGREEMENT * np.concatenate(column) for column in zip(*earlier, strict=True))
        found = lines.measure(length, inward, relative, absolute)
        # A harmless error was not confirmed, and may be only the rounding of the values on the line.
        is_harmless = lines.is_harmless(found)
        found = found._replace(is_relative=found.is_relative | is_harmless)
        is_real, start = found.errors > lines.rounding(found), 0
        for evaluator, base in bases.items():
            outputs = slice(start, start := start + base.size)
            if np.isfinite(found.errors[outputs]).all():
                self._take(evaluator, Measurement._make(column[outputs] for column in found), is_real[outputs])
        self.is_noisy |= bool((~is_harmless & np.isfinite(found.errors)).any())
        LOG.debug(
            "noise measured on a line of %.1e scales: errors %s, %s",
            length,
            found.errors,
            "noisy" if self.is_noisy else "clean",
        )
        is_straight = found.curvatures <= CURVED * (found.slopes + found.errors / length)
        return bool((found.was_shape | ~is_straight).any())

    def _take(self, evaluator: Evaluator, found: Measurement, is_real: Mask) -> None:
        sizes, errors, variations, is_relative = found.sizes, found.errors, found.variations, found.is_relative
        if min(errors.size, self._region.lower.size) >= MANY:
            errors = np.minimum(np.maximum(errors, np.median(errors)), MOST_RAISED * errors)
        relative = errors / (np.where(is_relative, sizes, np.maximum(sizes, variations)) + TINY)
        if old := self._estimates.get(evaluator):
            # Where the error has not shrunk with the value, the rest of it is absolute.
            relative = np.where(relative > AGREEMENT * old.relative, old.relative, relative)
        self._estimates[evaluator] = Estimate(relative, errors - relative * sizes, is_real)
        self.worst = max(self.worst, float((errors / (np.maximum(sizes, variations) + TINY)).max()))
