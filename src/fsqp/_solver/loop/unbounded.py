"""Telling that the objective falls without limit."""

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# As multiples of their first sizes: x is so far away, or the objective so low, that nothing else is asked.
BEYOND_DOUBT = 1e15
BOTTOMLESS = 1e30
# At this multiple for both, it is enough that the slope has kept this part of its size over the last step.
FAR = 1e10
KEPT_SLOPE = 0.9999
# And at this multiple, that the run has failed: differences, or the rounding of x, cannot follow a valley further.
FAR_AFTER_FAILURE = 1e6
# A part of the step below this is no move.
STILL = 1e-6


class UnboundedTest:
    def __init__(self, model: Model, first: Iterate) -> None:
        self._model, self._first = model, first

    def is_unbounded(self, old: Iterate, new: Iterate) -> bool:
        if new.size < FAR and new.objective > -BOTTOMLESS:
            return False
        distance, depth = self._distance(new), self._depth(new)
        step = new.x - self._model.region.from_user(old.user_x)
        slopes = [one.objective_gradients[new.objectives.argmax()].dot(step) for one in (old, new)]
        is_steady = min(distance, depth) > FAR and slopes[1] < KEPT_SLOPE * slopes[0] < 0
        is_gone = is_steady or distance > BEYOND_DOUBT or depth > BOTTOMLESS
        return is_gone and new.objective < old.objective and not self._is_blocked(new, step)

    def explains_failure(self, last: Iterate) -> bool:
        way = last.x - self._model.region.from_user(self._first.user_x)
        return min(self._distance(last), self._depth(last)) > FAR_AFTER_FAILURE and not self._is_blocked(last, way)

    def _depth(self, iterate: Iterate) -> float:
        return (self._first.objective - iterate.objective) / max(abs(self._first.objective), 1.0)

    def _distance(self, iterate: Iterate) -> float:
        first = self._first
        # A unit that was only guessed from a steep slope says nothing of how far the solution is.
        units = 1.0 if first.units is None else np.maximum(first.units, self._model.region.is_guessed)
        return largest(np.abs(iterate.user_x) / units) / max(first.size, 1.0)

    def _is_blocked(self, iterate: Iterate, step: Array) -> bool:
        """Whether a bound, a linear row or an inequality that is still far off lies ahead, and will end the fall."""
        model, count = self._model, self._model.inequalities
        step = np.where(np.abs(step) < STILL * largest(np.abs(step)), 0.0, step)
        matrix, (lower, upper) = model.region.matrix, model.region.step_limits(iterate.x)
        rates = np.concatenate((step, matrix.dot(step)))
        is_moving = np.abs(rates) > STILL * np.concatenate((np.abs(step), np.abs(matrix).dot(np.abs(step))))
        approaches = iterate.constraint_gradients[:count].dot(step)
        is_ahead = (approaches > 0) & (-iterate.constraints[:count] > approaches)
        return bool(np.isfinite(np.where(rates > 0, upper, lower)[is_moving]).any() or is_ahead.any())
