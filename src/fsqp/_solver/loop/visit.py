"""An iterate with its direction, and how that is shown outside the solver."""

from dataclasses import dataclass

import numpy as np

from fsqp._matrices import times_columns
from fsqp._numerics.interface.snapshot import Counts, Gradients, Multipliers, Snapshot
from fsqp._solver.loop.certificate import Certificate
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model

_UNCOUNTED = Counts()


@dataclass(slots=True)
class Visit:
    steps: int
    iterate: Iterate
    # Both are None only if no QP could be solved.
    direction: Direction | None
    certificate: Certificate | None
    window_maximum: float | None
    is_last: bool

    def snapshot(self, model: Model, with_derivatives: bool, with_counts: bool = True) -> Snapshot:
        iterate, direction = self.iterate, self.direction
        x = iterate.user_x
        step_norm, gradient_norm = direction.user_norms(iterate) if direction else (np.nan, np.nan)
        return Snapshot(
            self.steps,
            x,
            iterate.objective,
            float(iterate.violation),
            iterate.objective_outputs,
            iterate.constraint_outputs,
            model.region.row_values(model.region.from_user(x)) if with_counts else model.region.row_lower,
            step_norm,
            gradient_norm,
            self.window_maximum,
            self.is_last,
            model.counts() if with_counts else _UNCOUNTED,
            self._derivatives(model) if with_derivatives else None,
        )

    def _derivatives(self, model: Model) -> Gradients:
        iterate = self.iterate
        constraints = model.constraints.with_signs(iterate.constraint_gradients)
        objectives, factors = iterate.objective_gradients, 1 / iterate.factors
        return Gradients(
            times_columns(objectives, factors), times_columns(constraints, factors), self._multipliers(model)
        )

    def _multipliers(self, model: Model) -> Multipliers | None:
        iterate, direction = self.iterate, self.direction
        if direction is None:
            return None
        n, region = iterate.x.size, model.region
        end = n + region.row_lower.size
        bounds = direction.multipliers[:n] / iterate.factors
        if model.uses_differences:
            # No probe may move a fixed variable, so the slope that its bounds hold back is unknown.
            bounds[region.lower == region.upper] = np.nan
        return Multipliers(
            bounds,
            direction.multipliers[n:end],
            model.constraints.output_multipliers(direction.multipliers[end:], iterate.constraint_outputs.size),
            model.objectives.output_multipliers(direction.weights, iterate.objective_outputs.size),
        )
