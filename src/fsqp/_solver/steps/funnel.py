"""How far the equalities may be broken.

Where the objective falls faster away from them than their penalty grows, the merit alone would follow it for ever.
"""

import numpy as np

from fsqp._solver.model.iterate import Iterate

# The violation may grow to this many times the first, or to what a move of one scale would add to it.
GROWTH = 3.0
# That second limit is renewed at any iterate whose violation is below this part of it.
NEARLY_MET = 0.1


class Funnel:
    def __init__(self, first: Iterate, inequalities: int) -> None:
        self._inequalities = inequalities
        self._width = GROWTH * first.violation
        self._first: Iterate | None = first

    def admits(self, current: Iterate, violation: float) -> bool:
        if violation <= self._width:
            return True
        if self._first:
            self._width, self._first = max(self._width, self._reach(self._first)), None
        if violation > self._width and current.violation < NEARLY_MET * (reach := self._reach(current)):
            self._width = max(self._width, reach)
        return violation <= self._width

    def _reach(self, iterate: Iterate) -> float:
        normals = iterate.constraint_gradients[self._inequalities :]
        return sum(np.abs(normals).dot(iterate.scales).tolist())
