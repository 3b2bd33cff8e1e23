"""A series of stalls lasts until the run makes progress. Within it, each remedy is tried once."""

from fsqp._arrays import EPS
from fsqp._numerics.interface.status import Exit
from fsqp._solver.loop import policy
from fsqp._solver.loop.findings import Cause
from fsqp._solver.loop.situation import Situation

# Progress is a fall in the objective of 1e-7 V, beyond its rounding and noise,
OBJECTIVE_PROGRESS = 1e-7
# or, while the equalities are unmet, a fall in their violation of a tenth.
VIOLATION_PROGRESS = 0.1


class Stalls:
    def __init__(self, situation: Situation, exit: Exit) -> None:
        self._first, self._first_exit = situation.current, exit
        self.untried = iter(policy.REMEDIES[Cause.STALL] if situation.options.has_recoveries else ())

    def is_over(self, situation: Situation) -> bool:
        before, current, tolerance = self._first, situation.current, situation.model.tolerance
        if (violation := before.violation_beyond_noise) > tolerance:
            return current.violation_beyond_noise < max((1 - VIOLATION_PROGRESS) * violation, tolerance)
        size = situation.objective_scale or abs(before.objective)
        least = max(OBJECTIVE_PROGRESS * size, 100 * EPS * abs(before.objective), before.noise_bound)
        return current.objective < before.objective - least

    def failure(self, situation: Situation) -> Exit:
        """How a run ends that no remedy has helped."""
        if situation.has_unmet_equalities:
            # The interior step's restoration tells whether it has come to a stationary point of the violation.
            has_stalled = situation.model.is_sparse and self._first_exit is not Exit.EQUALITY_UNMET
            return Exit.FEASIBILITY_STALLED if has_stalled else Exit.EQUALITY_UNMET
        is_x_too_coarse = situation.certificate and situation.certificate.is_x_too_coarse
        return Exit.NO_MOVEMENT if is_x_too_coarse and self._first_exit is Exit.LINE_SEARCH_FAILED else self._first_exit
