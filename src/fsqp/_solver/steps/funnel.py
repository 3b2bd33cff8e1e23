"""How far the equalities may be broken.

Where the objective falls faster away from them than their penalty grows, the merit alone would follow it for ever.
"""

import numpy as np

from fsqp._solver.evaluation.iterate import Iterate

# The violation may grow this many times from the first, or by what a move as long as x would add to it at the last
# iterate where it was below this part of that.
GROWTH = 3.0
NEARLY_MET = 0.1


class Funnel:
    def __init__(self, first: Iterate, inequalities: int) -> None:
        self._inequalities = inequalities
        self._width = (
            max(GROWTH * first.violation, self._reach(first)) if first.constraints.size > inequalities else 0.0
        )

    def admits(self, current: Iterate, violation: float) -> bool:
        if violation <= self._width:
            return True
        reach = self._reach(current)
        if current.violation < NEARLY_MET * reach:
            self._width = max(self._width, reach)
        return violation <= self._width

    def _reach(self, iterate: Iterate) -> float:
        normals = iterate.constraint_gradients[self._inequalities :]
        return sum(np.abs(normals).dot(np.maximum(np.abs(iterate.x), 1.0)).tolist())
