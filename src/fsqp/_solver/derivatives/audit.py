"""Reasons to doubt differences that were taken with the usual steps."""

import numpy as np

from fsqp._arrays import EPS, Array, all_finite
from fsqp._solver.derivatives.differences import FORWARD_STEP, Differences, Probe
from fsqp._solver.evaluation.evaluator import Evaluator

# A step as short as theirs must change a value as the differences say, to within this part of the change,
# and this part of the largest change in any output of the function.
MISMATCH = 2e-5
MISMATCH_BESIDE_OTHERS = 1e-6
# The relative length of the step that checks a zero, and the slope that rounding may have hidden.
LONG_STEP = 0.03
HIDDEN_SLOPE = 10 * EPS / FORWARD_STEP
# Near zero, a value shows nothing of its relative error. Unless it is this many times its change, the next
# iterate is checked too.
TELLING = 1e3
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

    def finds_fault(
        self, x: Array, bases: dict[Evaluator, Array], found: dict[Evaluator, Array], probe: Probe, inward: Array | None
    ) -> bool:
        lengths = self._differences.lengths(x, FORWARD_STEP)
        changes = {evaluator: np.abs(found[evaluator]).dot(lengths) for evaluator in bases}
        evaluators = [evaluator for evaluator in bases if self.is_due(evaluator)]
        if constant := [evaluator for evaluator in evaluators if not changes[evaluator].all()]:
            for evaluator, _, change in self._changes(x, constant, bases, probe, inward, LONG_STEP):
                # Beside outputs that do change, one whose slope is only below its rounding matters little.
                hidden = LONG_STEP * HIDDEN_SLOPE * np.abs(bases[evaluator]) * changes[evaluator].any()
                if (np.abs(change) > hidden)[changes[evaluator] == 0].any():
                    self._checks |= dict.fromkeys(evaluators, MAX_CHECKS)
                    return True
        is_faulty = False
        for evaluator, move, change in self._changes(x, evaluators, bases, probe, inward, FORWARD_STEP):
            allowed = MISMATCH * changes[evaluator] + MISMATCH_BESIDE_OTHERS * changes[evaluator].max()
            is_faulty |= bool((np.abs(change - found[evaluator].dot(move)) > allowed).any())
            is_telling = (np.abs(bases[evaluator]) >= TELLING * changes[evaluator]).any()
            self._checks[evaluator] = MAX_CHECKS if is_telling else self._checks.get(evaluator, 0) + 1
        return is_faulty

    def _changes(
        self,
        x: Array,
        evaluators: list[Evaluator],
        bases: dict[Evaluator, Array],
        probe: Probe,
        inward: Array | None,
        length: float,
    ) -> list[tuple[Evaluator, Array, Array]]:
        if not evaluators:
            return []
        region = self._differences.region
        point = region.clip(x + (region.generic_move(x, 0, length) if inward is None else 0.7 * length * inward))
        tables = zip(evaluators, probe(point[None], evaluators), strict=True)
        return [(evaluator, point - x, table[0] - bases[evaluator]) for evaluator, table in tables if all_finite(table)]
