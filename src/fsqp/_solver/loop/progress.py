"""What the driver remembers of the run so far: how the objective has varied, and whether the steps still gain."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from fsqp._arrays import largest
from fsqp._numerics.derivatives.site import UNSEEN
from fsqp._numerics.interface.problem import Options, Trace
from fsqp._solver.loop.certificate import Certificate
from fsqp._solver.loop.termination import COMPLEMENTARITY_SHARE, Pace, Progress
from fsqp._solver.model.iterate import Direction, Iterate

# The run is cut into stretches of at least this part of a scale.
STRETCH = 0.1
# Convergence is slow if a step leaves more than this part of the stationarity error.
SLOW = 0.1
# Slow steps stagnate when this many together lower the objective by less than the tolerance times its scale.
IDLE_STEPS = 3
# An objective that has changed by this part of its size is not mostly a constant.
NO_CONSTANT = 1e-3


class Tracker:
    def __init__(self, first: Iterate, options: Options) -> None:
        self._options = options
        self._start, self._start_objective = first.user_x, first.objective
        self._total_change = 0.0
        # The present stretch's start, and the last one's change in the objective, drawn out to one scale.
        self._anchor, self._last_change = first, 0.0
        # The least objective so far, after each of the last moves.
        self._lows = deque([first.objective], maxlen=IDLE_STEPS + 1)
        self._previous_objective: float | None = None
        self._previous_stationarity = math.inf

    def recall(self, trail: Sequence[Trace]) -> None:
        """Take in an earlier run, which this one continues."""
        self._total_change = self._last_change = abs(trail[0].objective - self._start_objective)
        self._start, self._start_objective = trail[0].x, trail[0].objective

    def moved(self, old: Iterate, new: Iterate, certificate: Certificate | None) -> None:
        """``certificate`` is the old iterate's if a step has led from there, and None after a restart."""
        self._previous_objective = old.objective if certificate else None
        self._previous_stationarity = certificate.stationarity if certificate else math.inf
        self._lows.append(new.objective if new.violation else min(new.objective, self._lows[-1]))
        self._total_change = max(self._total_change, abs(new.objective - self._start_objective))
        if (way := largest(np.abs(new.x - self._anchor.user_x / new.factors) / new.scales)) > STRETCH:
            self._anchor, self._last_change = new, abs(new.objective - self._anchor.objective) / min(way, 1.0)

    def objective_scale(self, current: Iterate, direction: Direction, is_published: bool) -> float:
        """What the objective has been seen to vary by, so that neither its size nor an added constant matters.

        That is its change over one scale, as the last stretch showed it, or its slope in any variable times the way
        that this has come, up to one scale. It is at most |f|, so that neither a huge first value nor a steep variable
        excuses an error. Where f tends to 0, its change over the whole run serves, up to 1.
        """
        size = abs(current.objective)
        recent = max(self._last_change, abs(current.objective - self._anchor.objective))
        ways = np.minimum(np.abs(current.x - self._start / current.factors) + UNSEEN * current.scales, current.scales)
        variation = max(recent, largest(np.abs(direction.gradient) * ways))
        if is_published and self._total_change > NO_CONSTANT * size:
            # The published results include points on a plateau that pass only against the size of f itself.
            variation = max(variation, min(size, 1.0))
        return max(min(variation, size), min(max(variation, self._total_change, UNSEEN * min(size, 1.0)), 1.0))

    def progress(self, current: Iterate, certificate: Certificate, pace: Pace) -> Progress:
        if pace is Pace.PROGRESSING and self._is_stagnant(certificate):
            pace = Pace.STAGNANT
        return Progress(pace, current.objective, self._previous_objective)

    def _is_stagnant(self, certificate: Certificate) -> bool:
        """Whether further digits would come slowly, and gain nothing."""
        tolerance, lows = self._options.optimality_tolerance, self._lows
        is_slow = not certificate.resolution <= certificate.stationarity <= SLOW * self._previous_stationarity
        if not (tolerance and is_slow):
            return False
        if max(certificate.predicted_reduction, certificate.complementarity) <= COMPLEMENTARITY_SHARE * tolerance:
            return True
        # Along a ridge that is all but level, or in a cusp, d0 goes on predicting what no step delivers.
        return len(lows) > IDLE_STEPS and abs(lows[0] - lows[-1]) <= tolerance * certificate.scale
