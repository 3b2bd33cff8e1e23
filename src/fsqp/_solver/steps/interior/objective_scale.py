"""The factor that brings the objective to the size of the barrier term."""

from typing import NamedTuple

from fsqp._solver.model.iterate import Iterate

# The objective is scaled down until no entry of its first gradient exceeds this.
STEEPEST_SLOPE = 100.0
# The scale is out of date once it is this many times too small or too large.
MAX_SCALE_DRIFT = 1e6


class ObjectiveScale(NamedTuple):
    factor: float
    # 1, unless both the objective and its change over the variables' scales are smaller. It is then the larger of them.
    unit: float

    @classmethod
    def at(cls, first: Iterate) -> "ObjectiveScale":
        slopes = abs(first.objective_gradients)
        unit = min(1.0, max(abs(first.objective), float((slopes @ first.scales).max()))) or 1.0
        steepest = float(slopes.max()) / unit
        # A sum over n terms that is of order 1 has a gradient of order 1 / n, and is scaled up to match its barrier.
        factor = min(STEEPEST_SLOPE / steepest, max(1.0, min(1 / steepest, first.x.size))) if steepest else 1.0
        return cls(factor / unit, unit)

    def size(self, current: Iterate) -> float:
        """That of the scaled objective. It does not vanish where the objective does."""
        return self.factor * max(self.unit, abs(current.objective))

    def is_outdated(self, current: Iterate) -> bool:
        """Whether the objective was far steeper at the start than it is here, or was tiny there only by chance."""
        if self.unit * MAX_SCALE_DRIFT < min(abs(current.objective), 1.0):
            return True
        if self.factor * MAX_SCALE_DRIFT >= 1:
            return False
        slope = max(abs(current.objective_gradients).max(), abs(current.objective) / current.scales.sum())
        return bool(self.factor * MAX_SCALE_DRIFT * slope < STEEPEST_SLOPE)
