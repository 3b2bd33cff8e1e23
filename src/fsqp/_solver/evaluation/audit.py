"""Reasons to doubt differences that were taken with the usual steps."""

import numpy as np

from fsqp._arrays import EPS, Array, all_finite
from fsqp._solver.evaluation.differences import FORWARD_STEP, Differences, Probe
from fsqp._solver.evaluation.gate import Gate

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
        self._checks: dict[Gate, int] = {}

    def is_due(self, gate: Gate) -> bool:
        return bool(gate.size) and self._checks.get(gate, 0) < MAX_CHECKS

    def reopen(self) -> None:
        self._checks.clear()

    def finds_fault(
        self, x: Array, bases: dict[Gate, Array], found: dict[Gate, Array], probe: Probe, inward: Array | None
    ) -> bool:
        lengths = self._differences.lengths(x, FORWARD_STEP)
        changes = {gate: np.abs(found[gate]).dot(lengths) for gate in bases}
        gates = [gate for gate in bases if self.is_due(gate)]
        if constant := [gate for gate in gates if not changes[gate].all()]:
            for gate, _, change in self._changes(x, constant, bases, probe, inward, LONG_STEP):
                # Beside outputs that do change, one whose slope is only below its rounding matters little.
                hidden = LONG_STEP * HIDDEN_SLOPE * np.abs(bases[gate]) * changes[gate].any()
                if (np.abs(change) > hidden)[changes[gate] == 0].any():
                    self._checks |= dict.fromkeys(gates, MAX_CHECKS)
                    return True
        is_faulty = False
        for gate, move, change in self._changes(x, gates, bases, probe, inward, FORWARD_STEP):
            allowed = MISMATCH * changes[gate] + MISMATCH_BESIDE_OTHERS * changes[gate].max()
            is_faulty |= bool((np.abs(change - found[gate].dot(move)) > allowed).any())
            is_telling = (np.abs(bases[gate]) >= TELLING * changes[gate]).any()
            self._checks[gate] = MAX_CHECKS if is_telling else self._checks.get(gate, 0) + 1
        return is_faulty

    def _changes(
        self, x: Array, gates: list[Gate], bases: dict[Gate, Array], probe: Probe, inward: Array | None, length: float
    ) -> list[tuple[Gate, Array, Array]]:
        if not gates:
            return []
        space = self._differences.region
        point = space.clip(x + (space.generic_move(x, 0, length) if inward is None else 0.7 * length * inward))
        tables = zip(gates, probe(point[None], gates), strict=True)
        return [(gate, point - x, table[0] - bases[gate]) for gate, table in tables if all_finite(table)]
