"""Between the gateway's order of ``j`` and the solver's linear and nonlinear parts."""

import numpy as np

from fsqp._arrays import Array
from fsqp._gateway.arguments import Arguments
from fsqp._run import Group, Rows, Settings, read_names
from fsqp._solver import Multipliers, Problem, Result, Snapshot


class Layout:
    def __init__(self, arguments: Arguments, settings: Settings) -> None:
        self.arguments = arguments
        self._order = np.argsort(np.concatenate((arguments.nonlinear_rows, arguments.linear_rows)))
        self.variables = settings.variables(arguments.x0.size, first=1)
        group = Group("constraint", arguments.constraints, "{} {}", 1)
        names = read_names("constraint_names", settings.constraint_names)
        if isinstance(names, tuple) and len(names) != group.size:
            raise ValueError(f"constraint_names needs nineq + neq = {group.size} names, but it has {len(names)}")
        self._group = group.named(names)

    def name_sources(self, problem: Problem) -> None:
        for source in problem.sources if self._group.is_named else ():
            if source is not problem.objective and source.rows is not None:
                source.names = [self._group.name(row) for row in source.rows.tolist()]

    def rows(self, g: Array) -> Rows:
        arguments = self.arguments
        places = np.concatenate((arguments.linear_rows, arguments.nonlinear_rows))
        return Rows([self._group], g, arguments.lower_limits(np.arange(g.size)), np.zeros(g.size), places)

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
