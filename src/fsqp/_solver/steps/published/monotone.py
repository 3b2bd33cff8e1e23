"""FSQP-AL: tilt d0 into the feasible set, and search along an arc for a lower merit."""

from collections.abc import Iterator

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._numerics.interface.status import Exit, Stall
from fsqp._numerics.qp.minimax import Solution, solve_minimax
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.steps.published.base import PublishedStep

# The papers' eta, kappa and tau1.
D1_CURVATURE = 0.1
D0_POWER = 2.1
D1_POWER = 2.5
LEAST_D1_WEIGHT = 0.5


class MonotoneStep(PublishedStep):
    _d1_solution: Solution | None = None

    def trials(self, current: Iterate, direction: Direction) -> Iterator[tuple[Array, float]]:
        step = direction.step
        if current.constraints.size:
            inward = self._feasible_descent(current, step)
            pull = np.float64(direction.norm) ** D0_POWER
            tilt = pull / (pull + max(LEAST_D1_WEIGHT, np.float64(norm(inward)) ** D1_POWER))
            step = (1 - tilt) * step + tilt * inward
            self.observer.detail("d1", inward)
            self.observer.detail("rho", tilt)
        self.observer.detail("d", step)
        return self.arc_search(current, step, self.merit(current))

    def _feasible_descent(self, current: Iterate, d0: Array) -> Array:
        region = self.model.region
        self._d1_solution = solve_minimax(
            D1_CURVATURE * np.eye(d0.size),
            np.concatenate((current.objectives - current.objective, current.constraints)),
            np.concatenate((self.merit_gradients(current), current.constraint_gradients)) - D1_CURVATURE * d0,
            region.matrix,
            *region.step_limits(current.x),
            self._d1_solution,
            exact=True,
        )
        if self._d1_solution is None:
            raise Stall(Exit.NO_FEASIBLE_DIRECTION)
        return self._d1_solution[0]
