"""An iterate with its direction, and how that is shown outside the solver."""

from typing import NamedTuple

import numpy as np

from fsqp._solver.evaluation.iterate import Direction, Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.interface.snapshot import Derivatives, Multipliers, Snapshot


class Visit(NamedTuple):
    steps: int
    iterate: Iterate
    # None only if no QP could be solved.
    direction: Direction | None
    window_maximum: float | None
    is_last: bool

    def snapshot(self, model: Model, with_derivatives: bool) -> Snapshot:
        iterate, direction = self.iterate, self.direction
        return Snapshot(
            self.steps,
            iterate.x,
            iterate.objective,
            float(iterate.violation),
            iterate.objective_outputs,
            iterate.constraint_outputs,
            model.region.row_values(iterate.x),
            direction.norm if direction else np.nan,
            direction.residual_norm if direction else np.nan,
            self.window_maximum,
            self.is_last,
            model.counts(),
            self._derivatives(model) if with_derivatives else None,
        )

    def _derivatives(self, model: Model) -> Derivatives:
        iterate = self.iterate
        constraints = iterate.constraint_gradients * model.constraints.sign[:, None]
        return Derivatives(iterate.objective_gradients, constraints, self._multipliers(model))

    def _multipliers(self, model: Model) -> Multipliers | None:
        iterate, direction = self.iterate, self.direction
        if direction is None:
            return None
        n, region = iterate.x.size, model.region
        end = n + len(region.matrix)
        bounds = direction.multipliers[:n].copy()
        if model.uses_differences:
            # No probe may move a fixed variable, so the slope that its bounds hold back is unknown.
            bounds[region.lower == region.upper] = np.nan
        return Multipliers(
            bounds,
            direction.multipliers[n:end],
            model.constraints.output_multipliers(direction.multipliers[end:], iterate.constraint_outputs.size),
            model.objectives.output_multipliers(direction.weights, iterate.objective_outputs.size),
        )
