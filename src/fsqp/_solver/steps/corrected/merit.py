"""The merit function: the largest objective, plus a penalty on the nonlinear equalities."""

import numpy as np

from fsqp._arrays import TINY, Array, largest, norm, row_norms
from fsqp._solver.model.iterate import ROUNDING_OF_X, Direction, Iterate

# A penalty is at least this many times its multiplier, and falls halfway towards that at each step (Powell).
PENALTY_MARGIN = 1.1
# A step that the merit refuses is still good if the Lagrangian falls by this part of its predicted reduction,
LAGRANGIAN_ARMIJO = 0.1
# and the way back to the equalities is within this part of the step's length.
SHORT_WAY_BACK = 0.2


class Merit:
    def __init__(self, inequalities: int, equalities: int) -> None:
        self._first = inequalities
        self._penalties = np.zeros(equalities)
        # A least-squares aim lowers the 2-norm of the equalities, but not each of them.
        self._norm_penalty: float | None = None
        self.value = self.slope = 0.0

    def begin(self, current: Iterate, direction: Direction, is_aim_short: bool) -> None:
        """Choose penalties for which the direction leads down, and set ``value`` and ``slope``.

        ``is_aim_short`` says that the direction only comes nearer to the linearised equalities.
        """
        step = direction.step
        if current.objectives.size == 1:
            slope = float(direction.gradient.dot(step))
        else:
            slope = largest(current.objectives + current.objective_gradients.dot(step)) - current.objective
        remaining, self._norm_penalty = 0.0, None
        if is_aim_short:
            values = current.constraints[self._first :]
            remaining = norm(values + current.constraint_gradients[self._first :].dot(step))
            gain = norm(values) - remaining
            needed = (2 * slope - direction.lagrangian_gradient.dot(step)) / gain if gain > 0 else 0.0
            multiplier = PENALTY_MARGIN * norm(direction.multipliers[-values.size :])
            self._norm_penalty = max(needed, multiplier, *self._penalties, 1e-8 * norm(direction.gradient))
            remaining *= self._norm_penalty
        elif count := self._penalties.size:
            wanted = PENALTY_MARGIN * np.abs(direction.multipliers[-count:])
            self._penalties = np.maximum((self._penalties + wanted) / 2, wanted)
        penalty = self.penalty(current.constraints)
        self.value = current.objective + penalty
        self.slope = min(slope + remaining - penalty, 0.0)

    def penalty(self, constraints: Array) -> float:
        if not self._penalties.size:
            return 0.0
        if self._norm_penalty is not None:
            return self._norm_penalty * norm(constraints[self._first :])
        return float(self._penalties.dot(np.abs(constraints[self._first :])))

    def is_maratos_effect(
        self, current: Iterate, direction: Direction, objective: float, constraints: Array, length: float
    ) -> bool:
        """Whether a trial has raised the merit only by leaving curved equalities, which the next step mends.

        In a flat valley along them, the penalty would cut every step to a few percent (Maratos).
        """
        if not self._penalties.size or self._norm_penalty is not None or current.errors:
            return False
        rows, multipliers = slice(self._first, None), direction.multipliers[-len(self._penalties) :]
        rise = objective - current.objective + multipliers.dot(constraints[rows] - current.constraints[rows])
        predicted = length * direction.lagrangian_gradient.dot(direction.step)
        if not (rise < LAGRANGIAN_ARMIJO * predicted and predicted < -self.noise(current, direction)):
            return False
        distances = constraints[rows] / (row_norms(current.constraint_gradients[rows]) + TINY)
        return norm(distances) < SHORT_WAY_BACK * length * direction.norm

    def noise(self, current: Iterate, direction: Direction) -> float:
        """How much the merit can change by rounding and noise alone."""
        size = np.abs(current.x)
        terms = abs(self.value) + np.abs(direction.gradient).dot(size)
        rounding = ROUNDING_OF_X * (terms + self.penalty(np.abs(current.constraint_gradients).dot(size)))
        if current.errors is None:
            return rounding
        return rounding + 2 * (direction.noise(current) + self.penalty(current.errors.constraints))
