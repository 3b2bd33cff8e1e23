"""The filter of Wächter and Biegler (2006, section 2.3), which judges a trial point by violation and barrier value."""

from typing import NamedTuple

# A step must lower the violation, or the barrier function, by this part of the violation.
MARGIN = 1e-5
# Armijo's part of the predicted reduction.
ARMIJO = 1e-6
# The violation may grow to this multiple of max(1, its first value). Below the same fraction it counts as small.
VIOLATION_RANGE = 1e4


class Merit(NamedTuple):
    violation: float
    barrier: float


class Filter:
    def __init__(self, first_violation: float) -> None:
        self._largest = VIOLATION_RANGE * max(1.0, first_violation)
        self._small = max(1.0, first_violation) / VIOLATION_RANGE
        self._entries: list[Merit] = []

    def clear(self) -> None:
        self._entries.clear()

    def add(self, merit: Merit) -> None:
        self._entries.append(_with_margin(merit))

    def accept(self, old: Merit, new: Merit, slope: float, length: float, noise: float) -> bool:
        """Whether to take the step. If it is taken for the violation's sake, the old point enters the filter.

        ``slope`` is the barrier function's along the full step, and ``noise`` the error in its values.
        """
        new = Merit(new.violation, new.barrier - noise)
        if not (new.violation <= self._largest and all(_improves(new, entry) for entry in self._entries)):
            return False
        # The switching condition, length * (-slope)^2.3 > violation^1.1, in a form that cannot overflow.
        is_descent = -slope * length ** (1 / 2.3) > old.violation ** (1.1 / 2.3)
        meets_armijo = new.barrier <= old.barrier + ARMIJO * length * slope
        if is_descent and (meets_armijo or old.violation <= self._small):
            return meets_armijo
        if not _improves(new, _with_margin(old)):
            return False
        if old.violation > 0:
            self.add(old)
        return True


def _with_margin(merit: Merit) -> Merit:
    return Merit((1 - MARGIN) * merit.violation, merit.barrier - MARGIN * merit.violation)


def _improves(new: Merit, old: Merit) -> bool:
    return new.violation < old.violation or new.barrier <= old.barrier
