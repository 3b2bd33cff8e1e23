"""Telling when the published step goes on without getting anywhere."""

import math

from fsqp._solver.interface.status import Stall, Status
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.steps.funnel import Funnel
from fsqp._solver.steps.published.base import PublishedStep

# It crawls if this many steps in a row each win less than this part of what d0 predicted,
POOR_STEPS = 6
POOR_GAIN = 0.05
# or if d0 has not halved in this many steps, and one more for each variable.
PATIENCE = 15


class StagnationTest:
    def __init__(self, first: Iterate, inequalities: int) -> None:
        self._funnel = Funnel(first, inequalities)
        self.is_stagnant = False
        self._poor_steps = self._waited = 0
        self._shortest = math.inf

    def note(self, step: PublishedStep, old: Iterate, direction: Direction, new: Iterate) -> None:
        if not self._funnel.admits(old, new.violation):
            raise Stall(Status.EQUALITY_UNMET)
        is_poor = step.merit(old) - step.merit(new) < -POOR_GAIN * step.slope(old, direction.step)
        self._poor_steps = self._poor_steps + 1 if is_poor else 0
        self._waited += 1
        if direction.norm < 0.5 * self._shortest:
            self._shortest, self._waited = direction.norm, 0
        self.is_stagnant = self._poor_steps >= POOR_STEPS or self._waited >= PATIENCE + new.x.size
