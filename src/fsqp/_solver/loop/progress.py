"""Whether further steps are worth their evaluations. This can only make a run go on: it never grades a point."""

import math
from collections import deque

from fsqp._arrays import largest
from fsqp._numerics.interface.problem import Options
from fsqp._solver.loop.certificate import Certificate
from fsqp._solver.loop.termination import ACCEPTABLE_MULTIPLE, LEAST_ACCEPTABLE, Pace, Progress, worthwhile_gain
from fsqp._solver.model.iterate import Direction, Iterate

# Convergence is slow if a step leaves more than a tenth of the stationarity error, and two steps more than a hundredth.
SLOW = 0.1
# Slow steps stagnate when this many together lower the objective by less than the tolerance times its scale.
IDLE_STEPS = 3
# V can be far too large where x and f are both far from 0. So a step is also worth taking while it would add 1e-5 of
# what the run has gained so far.
PART_OF_GAIN_SO_FAR = 1e-5


class Tracker:
    def __init__(self, first: Iterate, options: Options) -> None:
        self._options, self._first, self._has_moved = options, first, False
        # The least objective so far, after each of the last moves.
        self._lows = deque([first.objective], maxlen=IDLE_STEPS + 1)
        self._previous_objective: float | None = None
        # The stationarity before the last step, and before the one before.
        self._earlier_errors = math.inf, math.inf

    def moved(self, old: Iterate, new: Iterate, certificate: Certificate | None) -> None:
        """``certificate`` is the old iterate's if a step has led from there, and None after a restart."""
        self._previous_objective = old.objective if certificate else None
        self._earlier_errors = (
            (certificate.stationarity, self._earlier_errors[0]) if certificate else (math.inf, math.inf)
        )
        self._lows.append(new.objective if new.violation else min(new.objective, self._lows[-1]))
        self._has_moved = self._has_moved or not new.is_at_same_point(old)

    def progress(
        self, current: Iterate, direction: Direction, certificate: Certificate, pace: Pace, is_published: bool
    ) -> Progress:
        if (
            pace is Pace.PROGRESSING
            and self._has_moved
            and not is_published
            and self._is_stagnant(current, direction, certificate)
        ):
            pace = Pace.STAGNANT
        return Progress(pace, current.objective, self._previous_objective, not self._has_moved)

    def _is_stagnant(self, current: Iterate, direction: Direction, certificate: Certificate) -> bool:
        """Whether further digits would be costly, and gain nothing."""
        tolerance, lows, scale = self._options.tolerance, self._lows, certificate.scale
        last, before_last = self._earlier_errors
        is_slow = certificate.stationarity > SLOW * last and (
            before_last == math.inf or certificate.stationarity > SLOW**2 * before_last
        )
        # With differences, even fast steps end once x and the slopes are right to 1e-6.
        finest = min(ACCEPTABLE_MULTIPLE * tolerance, LEAST_ACCEPTABLE)
        is_enough = (
            certificate.is_differenced and max(certificate.stationarity, 2 * largest(abs(direction.step))) <= finest
        )
        if not (is_slow or is_enough or self._previous_objective is None):
            return False
        gain = max(certificate.predicted_reduction, certificate.complementarity) * scale
        gained = abs(self._first.objective - current.objective)
        if gain <= min(worthwhile_gain(self._options) * scale, PART_OF_GAIN_SO_FAR * gained):
            return True
        # Along a ridge that is all but level, or in a cusp, d0 goes on predicting what no step delivers.
        idle = min(tolerance * scale, PART_OF_GAIN_SO_FAR * gained)
        return is_slow and len(lows) > IDLE_STEPS and abs(lows[0] - lows[-1]) <= idle
