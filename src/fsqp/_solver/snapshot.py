"""An iterate as the doors and the observers read it."""

from dataclasses import dataclass

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.iterate import Direction, Iterate
from fsqp._solver.model import Model


@dataclass(slots=True)
class Multipliers:
    """Signed so that the weighted gradients of the functions, as the user wrote them, sum to zero."""

    bounds: Array
    linear: Array
    nonlinear: Array
    objectives: Array


@dataclass(slots=True)
class Snapshot:
    """An iterate, once its direction is known. The direction is None only if no QP could be solved."""

    model: Model
    steps: int
    iterate: Iterate
    direction: Direction | None
    # The largest objective in the nonmonotone window, or None in a monotone search.
    window_maximum: float | None
    # Whether the run is known to end here.
    is_last: bool

    @property
    def step_norm(self) -> float:
        return self.direction.norm if self.direction else np.nan

    @property
    def gradient_norm(self) -> float:
        return self.direction.residual_norm if self.direction else np.nan

    def multipliers(self) -> Multipliers | None:
        model, iterate, direction = self.model, self.iterate, self.direction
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
