"""How far the first trial of a search goes."""

import math

from fsqp._arrays import TINY

# The first trial goes at most this many times 1 + |x|.
LONGEST = 2.0
# That limit is multiplied by this after each step that it has cut,
GROWTH = 2.0
# if the step achieved this part of its predicted reduction.
AS_PREDICTED = 0.8
# After a search that had to cut its step, the next goes at most this many times as far as that one went,
RADIUS = 3.0
# unless that is more than this part of d0.
NEARLY_WHOLE = 0.7


class StepLimit:
    def __init__(self) -> None:
        self._longest, self._radius = LONGEST, math.inf

    def first_length(self, size: float, step_norm: float) -> float:
        length = min(1.0, self._longest * (1 + size) / (step_norm + TINY))
        return self._radius / step_norm if self._radius < NEARLY_WHOLE * length * step_norm else length

    def note(self, length: float, step_norm: float, is_first_trial: bool, rise: float, slope: float) -> None:
        is_held_back = is_first_trial and length < 1 and rise < AS_PREDICTED * length * slope
        self._longest = self._longest * GROWTH if is_held_back else LONGEST
        self._radius = RADIUS * length * step_norm if length < 1 and not is_held_back else math.inf
