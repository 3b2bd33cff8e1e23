"""Telling when the published step goes on without getting anywhere."""

import math

from fsqp._solver.model.iterate import Direction

# A step is poor if it achieves less than this part of the reduction that d0 predicted.
POOR_REDUCTION = 0.05
# The iteration stagnates after this many poor steps in a row,
POOR_STEPS = 6
# or when d0 has not halved in this many steps, and one more for each variable.
PATIENCE = 15


class StagnationTest:
    def __init__(self) -> None:
        self.is_stagnant = False
        self._poor_steps = self._waited = 0
        self._shortest = math.inf

    def note(self, actual: float, predicted: float, direction: Direction) -> None:
        """Take in one step's actual and predicted reduction of the merit."""
        self._poor_steps = self._poor_steps + 1 if actual < POOR_REDUCTION * predicted else 0
        self._waited += 1
        if direction.norm < 0.5 * self._shortest:
            self._shortest, self._waited = direction.norm, 0
        self.is_stagnant = self._poor_steps >= POOR_STEPS or self._waited >= PATIENCE + direction.step.size
