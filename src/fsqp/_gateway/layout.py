"""Between the gateway's order of ``j`` and the solver's linear and nonlinear parts."""

import numpy as np

from fsqp._arrays import Array
from fsqp._gateway.arguments import Arguments
from fsqp._gateway.linear import LinearRows
from fsqp._solver.iterate import Iterate
from fsqp._solver.snapshot import Snapshot


class Layout:
    def __init__(self, arguments: Arguments, linear: LinearRows | None) -> None:
        self.arguments, self._linear = arguments, linear
        self._order = np.argsort(np.concatenate((arguments.nonlinear_rows, arguments.linear_rows)))

    def constraints_at(self, iterate: Iterate) -> Array:
        """All constraints, with no further call: the linear ones come from their coefficients."""
        return self._merged(iterate.constraint_outputs, self._linear.values(iterate.x) if self._linear else [])

    def final_constraints(self, x: Array, nonlinear: Array) -> Array:
        return self._merged(nonlinear, self._linear.verified_values(x) if self._linear else [])

    def multipliers(self, snapshot: Snapshot | None) -> Array:
        arguments = self.arguments
        found = snapshot.multipliers() if snapshot else None
        if found is None:
            return np.full(arguments.multipliers, np.nan)
        constraints = self._merged(found.nonlinear, found.linear)
        multipliers = np.concatenate((found.bounds, constraints, found.objectives))[: arguments.multipliers]
        # With no objective nothing presses on a constraint. Adding 0 turns -0.0 into 0.0.
        return multipliers + 0.0 if arguments.objectives else np.zeros(arguments.multipliers)

    def _merged(self, nonlinear: Array, linear: Array | list[float]) -> Array:
        return np.concatenate((nonlinear, linear))[self._order]
