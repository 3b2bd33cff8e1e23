"""FSQP-NL: try a barely tilted step against the last few merits, and correct it only if that fails."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.status import Exit, Stall
from fsqp._numerics.qp.minimax import Solution, solve_minimax
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.published.base import ARMIJO, PublishedStep

# The papers' eta, theta, rho bar, C underbar and d underbar.
D1_CURVATURE = 3.0
KEPT_DESCENT = 0.2
GREATEST_LOCAL_TILT = 0.5
LEAST_MARGIN_FACTOR = 0.01
LONG_STEP = 5.0


class NonmonotoneStep(PublishedStep):
    def __init__(self, model: Model, observer: Observer, first: Iterate, penalty_limit: float) -> None:
        super().__init__(model, observer, first, penalty_limit)
        # With the current iterate, the window holds four points, or three with no nonlinear constraint.
        self._earlier: deque[Iterate] = deque(maxlen=3 if model.constraints.size else 2)
        self._margin_factor = LEAST_MARGIN_FACTOR
        self._d1_solution: Solution | None = None

    def window_maximum(self, current: Iterate) -> float:
        return max(iterate.objective for iterate in (*self._earlier, current))

    def trials(self, current: Iterate, direction: Direction) -> Iterator[tuple[Array, float]]:
        reference = max(self.merit(iterate) for iterate in (*self._earlier, current))
        self._earlier.append(current)
        d0 = direction.step
        local, general = self._tilted(current, direction) if current.constraints.size else (d0, d0)
        x = self.model.region.admit(current.x + local)
        limit = reference + ARMIJO * min(self.predicted_change(current, d0), 0.0)
        accepted = x is not None and self._trial_test.accepts(x, 1.0, limit)
        if direction.norm > LONG_STEP:
            self._margin_factor = max(self._margin_factor / 2, LEAST_MARGIN_FACTOR)
        elif self._trial_test.found_infeasible:
            self._margin_factor *= 10
        if x is not None and accepted:
            yield x, 1.0
        yield from self.arc_search(current, general, reference)

    def _tilted(self, current: Iterate, direction: Direction) -> tuple[Array, Array]:
        """The local direction, which aims at feasibility, and the global one, which also keeps descent."""
        d0, region = direction.step, self.model.region
        values, gradients = current.constraints, current.constraint_gradients
        self._d1_solution = solve_minimax(
            D1_CURVATURE * np.eye(d0.size),
            values,
            gradients,
            region.matrix,
            *region.step_limits(current.x),
            self._d1_solution,
            exact=True,
        )
        if self._d1_solution is None:
            raise Stall(Exit.NO_FEASIBLE_DIRECTION)
        d1 = self._d1_solution[0]
        turn = d1 - d0

        margin = min(self._margin_factor * direction.norm, 1.0) * direction.norm
        excess, gain = values + gradients.dot(d0) + margin, -gradients.dot(turn)
        short = excess > 0
        local = float((excess[short] / np.maximum(gain[short], excess[short])).max(initial=0.0))

        slopes = self.merit_gradients(current)
        room = KEPT_DESCENT * self.slope(current, d0) - (current.objectives - current.objective + slopes.dot(d0))
        loss = slopes.dot(turn)
        general = max(float((room[loss > 0] / loss[loss > 0]).min(initial=local)), 0.0)
        if self.last_length < 1 or local > GREATEST_LOCAL_TILT:
            local = general

        steps = d0 + local * turn, d0 + general * turn
        details: dict[str, Array | float] = {
            "d1": d1,
            "dl": steps[0],
            "rhol": local,
            "dg": steps[1],
            "rhog": general,
            "Ck": self._margin_factor,
        }
        for name, value in details.items():
            self.observer.detail(name, value)
        return steps
