"""How far the first trial of a search goes."""

import math

from fsqp._arrays import TINY

# At most this far, relative to 1 + |x|. That grows while the steps that it cuts still gain this part of their promise.
LONGEST = 2.0
GROWTH = 2.0
AS_PROMISED = 0.8
# After a step that was cut, at most this many times as far as that one went, unless this part of d0 is within it.
RADIUS = 3.0
NEARLY_WHOLE = 0.7


class StepLimit:
    def __init__(self) -> None:
        self._longest, self._radius = LONGEST, math.inf

    def first_length(self, size: float, step_norm: float) -> float:
        length = min(1.0, self._longest * (1 + size) / (step_norm + TINY))
        return self._radius / step_norm if self._radius < NEARLY_WHOLE * length * step_norm else length

    def note(self, length: float, step_norm: float, is_first_trial: bool, rise: float, slope: float) -> None:
        is_held_back = is_first_trial and length < 1 and rise < AS_PROMISED * length * slope
        self._longest = self._longest * GROWTH if is_held_back else LONGEST
        self._radius = RADIUS * length * step_norm if length < 1 and not is_held_back else math.inf
