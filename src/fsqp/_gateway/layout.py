"""Between the gateway's order of ``j`` and the solver's linear and nonlinear parts."""

import numpy as np

from fsqp._arrays import Array
from fsqp._gateway.arguments import Arguments
from fsqp._solver import Multipliers, Result, Snapshot


class Layout:
    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self._order = np.argsort(np.concatenate((arguments.nonlinear_rows, arguments.linear_rows)))

    def constraints(self, point: Snapshot | Result) -> Array:
        return self._merged(point.constraints, point.linear)

    def multipliers(self, found: Multipliers | None) -> Array:
        arguments = self.arguments
        if found is None:
            return np.full(arguments.multipliers, np.nan)
        constraints = self._merged(found.nonlinear, found.linear)
        multipliers = np.concatenate((found.bounds, constraints, found.objectives))[: arguments.multipliers]
        # With no objective nothing presses on a constraint. Adding 0 turns -0.0 into 0.0.
        return multipliers + 0.0 if arguments.objectives else np.zeros(arguments.multipliers)

    def _merged(self, nonlinear: Array, linear: Array) -> Array:
        return np.concatenate((nonlinear, linear))[self._order]
