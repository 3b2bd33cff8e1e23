"""Telling that accepted steps have stopped getting anywhere."""

import math

from fsqp._solver.steps.interior.filter import Merit

# The step has stalled after so many in a row that lower neither the merit nor the optimality error.
MAX_IDLE_STEPS = 5
# A step lowers the violation if it takes off this part.
LEAST_VIOLATION_GAIN = 1e-3
# A step below this part of the Newton step is short.
SHORT_STEP = 0.05
# The equalities need restoration after so many short steps during which their violation has not halved.
MAX_SHORT_STEPS = 10


class Progress:
    """The record of one barrier problem."""

    def __init__(self) -> None:
        self._idle_steps = self._short_steps = 0
        self._least_error = self._violation = math.inf

    @property
    def is_gaining(self) -> bool:
        return not self._idle_steps

    @property
    def is_idle(self) -> bool:
        return self._idle_steps >= MAX_IDLE_STEPS

    @property
    def is_jammed(self) -> bool:
        return self._short_steps >= MAX_SHORT_STEPS

    def note(self, old: Merit, new: Merit, length: float, error: float, noise: float) -> None:
        """``error`` is the old point's optimality error, and ``noise`` the error in the barrier function."""
        rise = new.barrier - old.barrier
        # A rise is no gain, unless it pays for a lower violation.
        has_gained = rise < -noise or (rise > noise and new.violation < (1 - LEAST_VIOLATION_GAIN) * old.violation)
        has_gained = has_gained or error < 0.9 * self._least_error
        self._idle_steps = 0 if has_gained else self._idle_steps + 1
        self._least_error = min(self._least_error, error)
        self._short_steps += length < SHORT_STEP
        if new.violation <= self._violation / 2:
            self._violation, self._short_steps = new.violation, 0
