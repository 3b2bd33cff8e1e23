"""Telling that the objective falls without limit."""

import numpy as np

from fsqp._arrays import largest
from fsqp._solver.evaluation.iterate import Iterate
from fsqp._solver.evaluation.model import Model

# As multiples of their first sizes: x is far away, and the objective has fallen without measure.
FAR = 1e15
BOTTOMLESS = 1e30
# Beside their terms, the equalities hold to this.
HOLDING = 1e-6


class RunawayWatch:
    def __init__(self, model: Model, first: Iterate) -> None:
        self._model = model
        self._far = FAR * max(first.size, 1.0)
        self._bottom = -BOTTOMLESS * max(abs(first.objective), 1.0)

    def is_unbounded(self, old: Iterate, new: Iterate) -> bool:
        if not ((new.size > self._far or new.objective < self._bottom) and new.objective < old.objective):
            return False
        model = self._model
        terms = np.abs(new.constraint_gradients).dot(np.abs(new.x))[model.inequalities :]
        if new.unmet > max(model.equality_tolerance, HOLDING * terms.sum()):
            return False
        # A bound or a linear row that lies ahead, however far, will end the fall.
        step = new.x - old.x
        step[np.abs(step) < HOLDING * largest(np.abs(step))] = 0.0
        matrix, (lower, upper) = model.region.matrix, model.region.step_limits(new.x)
        rates = np.concatenate((step, matrix.dot(step)))
        is_moving = np.abs(rates) > HOLDING * np.concatenate((np.abs(step), np.abs(matrix).dot(np.abs(step))))
        is_blocked = np.isfinite(np.where(rates > 0, upper, lower)[is_moving]).any()
        return not is_blocked
