"""Telling that the objective falls without limit.

The distance is the way that x has come, in multiples of its first scales. The depth is the objective's fall, in
multiples of its first size.
"""

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# At this distance nothing else is asked.
CERTAIN_DISTANCE = 1e15
# Nor is it at this depth.
CERTAIN_DEPTH = 1e30
# When both distance and depth exceed this, it is enough that the fall has not slowed since half that distance:
STEADY_REACH = 1e10
# the mean slope from the start must have kept this part of its size.
KEPT_SLOPE = 0.9999
# Differences, or the rounding of x, cannot follow a valley for ever. So after a failure this much is enough for both,
FAILURE_REACH = 1e6
# if the slope along the whole way is still this part of its mean.
LEAST_KEPT_SLOPE_AFTER_FAILURE = 0.01
# An entry of a step below this part of the largest is no move.
NEGLIGIBLE_MOVE = 1e-6


class UnboundedTest:
    def __init__(self, first: Iterate) -> None:
        self._first = first
        # The distance and the depth at the last two iterates that doubled the distance, once x is large.
        self._marks = [(0.0, 0.0), (0.0, 0.0)]

    def note(self, iterate: Iterate) -> None:
        if iterate.size > FAILURE_REACH and (distance := self._distance(iterate)) > 2 * self._marks[1][0]:
            self._marks = [self._marks[1], (distance, self._depth(iterate))]

    def is_unbounded(self, model: Model, old: Iterate, new: Iterate) -> bool:
        """``new`` must have been noted."""
        if self._marks[1][0] < STEADY_REACH / 2 and new.objective > -CERTAIN_DEPTH:
            return False
        distance, depth, (earlier_distance, earlier_depth) = (
            self._distance(new),
            self._depth(new),
            self._marks[0],
        )
        is_steady = (
            min(distance, depth) > STEADY_REACH and depth * earlier_distance > KEPT_SLOPE * earlier_depth * distance
        )
        is_gone = is_steady or distance > CERTAIN_DISTANCE or depth > CERTAIN_DEPTH
        step = new.x - old.user_x / new.factors
        return is_gone and new.objective < old.objective and not self._is_blocked(model, new, step)

    def explains_failure(self, model: Model, last: Iterate) -> bool:
        way = last.x - self._first.user_x / last.factors
        slope = last.leading_gradient.dot(way)
        has_levelled_off = abs(slope) < LEAST_KEPT_SLOPE_AFTER_FAILURE * (self._first.objective - last.objective)
        is_far = min(self._distance(last), self._depth(last)) > FAILURE_REACH
        return is_far and not has_levelled_off and not self._is_blocked(model, last, way)

    def _depth(self, iterate: Iterate) -> float:
        return (self._first.objective - iterate.objective) / max(abs(self._first.objective), 1.0)

    def _distance(self, iterate: Iterate) -> float:
        first = self._first
        # A start that is tiny by chance says nothing of how far the solution is.
        scales = np.maximum(first.scales * first.factors, 1.0)
        return largest(np.abs(iterate.user_x - first.user_x) / scales)

    def _is_blocked(self, model: Model, iterate: Iterate, step: Array) -> bool:
        """Whether a bound, a linear row or an inequality that is still far off lies ahead, and will end the fall."""
        count = model.inequalities
        step = np.where(np.abs(step) < NEGLIGIBLE_MOVE * largest(np.abs(step)), 0.0, step)
        matrix, (lower, upper) = model.region.matrix, model.region.step_limits(iterate.x)
        rates = np.concatenate((step, matrix.dot(step)))
        is_moving = np.abs(rates) > NEGLIGIBLE_MOVE * np.concatenate((np.abs(step), abs(matrix).dot(np.abs(step))))
        approaches = iterate.constraint_gradients[:count].dot(step)
        is_ahead = (approaches > 0) & (-iterate.constraints[:count] > approaches)
        return bool(np.isfinite(np.where(rates > 0, upper, lower)[is_moving]).any() or is_ahead.any())
