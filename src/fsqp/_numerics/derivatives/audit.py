"""Checking the first differences, whose steps assume clean functions and the guessed scales."""

import numpy as np

from fsqp._arrays import EPS, Array, all_finite
from fsqp._numerics.derivatives.differences import FORWARD_STEP, Differences
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe, forgiving

# One more probe, as short as theirs, must change each output as the differences predict: to within 2e-5 of the sum
# of its changes, plus 1e-6 of the largest such sum among the function's outputs.
AUDIT_TOLERANCE = 2e-5
AUDIT_TOLERANCE_OF_LARGEST = 1e-6
# At a minimum, as an earlier answer is, the changes are no measure. An output passes there if its slopes and its
# mismatch are below 1e-3 and 3e-14 of what curvature changes it by over one scale,
STATIONARY_SLOPE = 1e-3
STATIONARY_MISMATCH = 3e-14
# and below 1e-3 and 1e-11 of max(|value|, 1). The zero of the differences is then about 1e-11 above the minimum.
NEGLIGIBLE_MISMATCH = 1e-11
# An output whose differences are all 0 is probed again at this part of the scales.
LONG_STEP = 0.03
# Rounding can hide a slope of this part of the value from a forward difference.
HIDDEN_SLOPE = 10 * EPS / FORWARD_STEP
# A value near 0 shows nothing of its relative error. Unless a value is this many times its change, the next iterate
# is checked too.
CLEAR_OF_ZERO = 1e3
MAX_CHECKS = 2


class Audit:
    """Checks each function once, at the cost of one probe, or two if it seems constant."""

    def __init__(self, differences: Differences) -> None:
        self._differences = differences
        self._checks: dict[Evaluator, int] = {}

    def is_due(self, evaluator: Evaluator) -> bool:
        return bool(evaluator.size) and self._checks.get(evaluator, 0) < MAX_CHECKS

    def reopen(self) -> None:
        self._checks.clear()

    def check(
        self, x: Array, bases: dict[Evaluator, Array], found: dict[Evaluator, Array], probe: Probe, inward: Array | None
    ) -> bool:
        """Run the checks that are due. Return True if the differences pass."""
        lengths = self._differences.lengths(x)
        scales = self._differences.region.scales(x)
        changes = {evaluator: np.abs(found[evaluator]).dot(lengths) for evaluator in bases}
        evaluators = [evaluator for evaluator in bases if self.is_due(evaluator)]
        if constant := [evaluator for evaluator in evaluators if not changes[evaluator].all()]:
            for evaluator, _, change in self._changes(x, constant, bases, probe, inward, LONG_STEP):
                # Beside outputs that do change, one whose slope is only below its rounding matters little.
                hidden = LONG_STEP * HIDDEN_SLOPE * np.abs(bases[evaluator]) * changes[evaluator].any()
                if (np.abs(change) > hidden)[changes[evaluator] == 0].any():
                    self._checks |= dict.fromkeys(evaluators, MAX_CHECKS)
                    return False
        is_faulty = False
        for evaluator, move, change in self._changes(x, evaluators, bases, probe, inward, lengths / scales):
            allowed = AUDIT_TOLERANCE * changes[evaluator] + AUDIT_TOLERANCE_OF_LARGEST * changes[evaluator].max()
            mismatches = np.abs(change - found[evaluator].dot(move))
            if not is_faulty and (is_off := mismatches > allowed).any():
                slopes = np.abs(found[evaluator]).dot(scales) * is_off
                is_faulty = not self._is_at_minimum(slopes, mismatches * is_off, x, evaluator, bases, probe, inward)
            is_clear = (np.abs(bases[evaluator]) >= CLEAR_OF_ZERO * changes[evaluator]).any()
            self._checks[evaluator] = MAX_CHECKS if is_clear else self._checks.get(evaluator, 0) + 1
        return not is_faulty

    def _is_at_minimum(
        self,
        slopes: Array,
        mismatches: Array,
        x: Array,
        evaluator: Evaluator,
        bases: dict[Evaluator, Array],
        probe: Probe,
        inward: Array | None,
    ) -> bool:
        """Whether one long probe shows so much curvature that these slopes and mismatches are slight beside it."""
        sizes = np.maximum(np.abs(bases[evaluator]), 1.0)
        if (slopes > STATIONARY_SLOPE * sizes).any() or (mismatches > NEGLIGIBLE_MISMATCH * sizes).any():
            return False
        needed = LONG_STEP**2 * np.maximum(slopes / STATIONARY_SLOPE, mismatches / STATIONARY_MISMATCH)
        changes = self._changes(x, [evaluator], bases, forgiving(probe), inward, LONG_STEP)
        return any((np.abs(change) >= needed).all() for _, _, change in changes)

    def _changes(
        self,
        x: Array,
        evaluators: list[Evaluator],
        bases: dict[Evaluator, Array],
        probe: Probe,
        inward: Array | None,
        length: float | Array,
    ) -> list[tuple[Evaluator, Array, Array]]:
        if not evaluators:
            return []
        region = self._differences.region
        point = region.clip(x + (region.generic_move(x, 0, length) if inward is None else 0.7 * length * inward))
        tables = zip(evaluators, probe(point[None], evaluators), strict=True)
        return [(evaluator, point - x, table[0] - bases[evaluator]) for evaluator, table in tables if all_finite(table)]
