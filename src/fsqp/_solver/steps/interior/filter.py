"""The filter of Wächter and Biegler (2006, section 2.3), which judges a trial point by violation and barrier value."""

from typing import NamedTuple

from fsqp._log import LOG

# A step must lower the violation, or the barrier function, by this part of the violation.
FILTER_MARGIN = 1e-5
# Armijo's part of the predicted reduction.
ARMIJO_SHARE = 1e-6
# The violation may grow to this multiple of max(1, its first value). Below the same fraction it counts as small.
VIOLATION_RANGE = 1e4
# No step raises the barrier function by more than this many times max(10, its size), however the violation falls.
MAX_RISE = 1e5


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
        if new.barrier - old.barrier > MAX_RISE * max(10.0, abs(old.barrier)):
            LOG.debug(
                "trial point refused: the barrier function would rise from %.3g to %.3g", old.barrier, new.barrier
            )
            return False
        if not (new.violation <= self._largest and all(_improves(new, entry) for entry in self._entries)):
            return False
        # The switching condition, length * (-slope)^2.3 > violation^1.1, in a form that cannot overflow.
        is_descent = -slope * length ** (1 / 2.3) > old.violation ** (1.1 / 2.3)
        meets_armijo = new.barrier <= old.barrier + ARMIJO_SHARE * length * slope
        if is_descent and (meets_armijo or old.violation <= self._small):
            return meets_armijo
        if not _improves(new, _with_margin(old)):
            return False
        if old.violation > 0:
            self.add(old)
        return True


def _with_margin(merit: Merit) -> Merit:
    return Merit((1 - FILTER_MARGIN) * merit.violation, merit.barrier - FILTER_MARGIN * merit.violation)


def _improves(new: Merit, old: Merit) -> bool:
    return new.violation < old.violation or new.barrier <= old.barrier
