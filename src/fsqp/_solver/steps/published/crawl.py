"""Telling when the published step goes on without getting anywhere."""

import math

import numpy as np

from fsqp._solver.evaluation.iterate import Direction, Iterate
from fsqp._solver.interface.status import Stall, Status
from fsqp._solver.steps.published.base import PublishedStep

# It crawls if this many steps in a row each win less than this part of what d0 promised,
POOR_STEPS = 6
POOR_GAIN = 0.05
# or if d0 has not halved in this many steps, and one more for each variable.
PATIENCE = 15
# Under too low a penalty the merit falls for ever, away from the equalities. So their violation may grow only this
# many times, or by what a move as long as x would add.
RUNAWAY = 3.0


class CrawlWatch:
    def __init__(self, first: Iterate) -> None:
        reach = np.abs(first.constraint_gradients).dot(np.maximum(np.abs(first.x), 1.0))
        self._most_violation = max(RUNAWAY * first.violation, reach.sum())
        self.is_crawling = False
        self._poor_steps = self._waited = 0
        self._shortest = math.inf

    def note(self, step: PublishedStep, old: Iterate, direction: Direction, new: Iterate) -> None:
        if new.violation > self._most_violation:
            raise Stall(Status.EQUALITY_UNMET)
        is_poor = step.merit(old) - step.merit(new) < -POOR_GAIN * step.slope(old, direction.step)
        self._poor_steps = self._poor_steps + 1 if is_poor else 0
        self._waited += 1
        if direction.norm < 0.5 * self._shortest:
            self._shortest, self._waited = direction.norm, 0
        self.is_crawling = self._poor_steps >= POOR_STEPS or self._waited >= PATIENCE + new.x.size
