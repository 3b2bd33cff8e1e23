"""Values at feasible points around an iterate. They are probes: only one that is lower becomes an iterate."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, Array, all_finite, largest, norm
from fsqp._numerics.evaluation.evaluator import evaluate_probes, forgiving
from fsqp._numerics.qp.minimax import solve_for_step, solve_minimax
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model

MAX_CORRECTIONS = 4
# A correction aims inside by this part of the violation.
OVERSHOOT = 0.1
# The QP for the way back to the active rows has a curvature of this part of the steepest slope over the move's length.
# More would stop it short of them.
STIFFNESS = 0.01
# The QP for a move onto the active rows has a curvature of 10 V / s^2, which keeps the move along the rows below a
# tenth of the stationarity.
CLOSING_STIFFNESS = 10.0

_probe = forgiving(evaluate_probes)


class Sample(NamedTuple):
    x: Array
    objective_outputs: Array
    constraint_outputs: Array
    # The changes in the Lagrangian, and in the largest objective with the equalities times their multipliers.
    rise: float
    merit_rise: float


class Sampler:
    def __init__(self, model: Model, current: Iterate, direction: Direction) -> None:
        self._model, self._current, self._direction = model, current, direction
        self._multipliers = direction.nonlinear_multipliers(current)
        self.scales = current.scales
        terms = np.abs(direction.gradient) + np.abs(self._multipliers).dot(np.abs(current.constraint_gradients))
        # A change up to this says nothing.
        self.noise = 4 * direction.noise(current) + 100 * EPS * (abs(current.objective) + terms.dot(np.abs(current.x)))

    def look(self, move: Array, least_part: float = 0.3) -> Sample | None:
        """The feasible point nearest to ``x + move``, if it is at least that part as far and the values are finite."""
        model, current = self._model, self._current
        x = model.region.admit(current.x + move)
        for _ in range(MAX_CORRECTIONS):
            if x is None or norm((x - current.x) / self.scales) < least_part * norm(move / self.scales):
                return None
            evaluators = model.constraints.evaluators
            found = dict(zip(evaluators, _probe(x[None], evaluators), strict=True))
            outputs = np.concatenate([x[:0], *(table[0] for table in found.values())])
            constraints = model.constraints.signed(outputs)
            if not all_finite(constraints):
                return None
            if not model.inequalities or largest(constraints[: model.inequalities]) <= 0:
                others = [one for one in model.objectives.evaluators if one not in found]
                found |= zip(others, _probe(x[None], others), strict=True)
                return self._sample(x, np.concatenate([found[one][0] for one in model.objectives.evaluators]), outputs)
            x = self._corrected(x, constraints)
        return None

    def levelled(self, sample: Sample) -> Sample | None:
        """The point beside it that is back on the active rows, where the objective falls with the Lagrangian."""
        model, current = self._model, self._current
        move, gradients = sample.x - current.x, current.objective_gradients
        stiffness = STIFFNESS * largest(np.abs(gradients * self.scales).ravel()) / norm(move / self.scales)
        limits = self._limits(sample.x, model.constraints.signed(sample.constraint_outputs))
        objectives = model.objectives.signed(sample.objective_outputs)
        found = solve_minimax(np.diag(stiffness / self.scales**2), objectives, gradients, *limits)
        return found and self.look(move + found[0])

    def on_equalities(self) -> Iterate | None:
        """Newton's steps onto the equalities. They are far shorter than the differences', so the gradients stay."""
        model, current = self._model, self._current
        x, constraints, best, least = current.x, current.constraints, None, current.violation
        for _ in range(MAX_CORRECTIONS):
            step = self._correction(x, constraints)
            sample = None if step is None else self.look(x + step - current.x)
            if sample is None:
                break
            x, constraints = sample.x, model.constraints.signed(sample.constraint_outputs)
            violation = float(np.abs(constraints[model.inequalities :]).sum())
            if violation < least:
                best = sample
            if not model.tolerance < violation < least / 2:
                break
            least = violation
        gradients = current.objective_gradients, current.constraint_gradients
        return best and model.iterate(best.x, (best.constraint_outputs, best.objective_outputs), None, gradients)

    def on_active_rows(self, scale: float, limit: float) -> Iterate | None:
        """The point beside the iterate that is on the active rows, to ``limit`` times the objective's ``scale``.

        The moves are so short that differences would not show a change in the gradients, so those stay.
        """
        model, current, count = self._model, self._current, self._model.inequalities
        hessian = np.diag(CLOSING_STIFFNESS * scale / self.scales**2)
        # The aim is a quarter of the limit inside, and beyond the rounding of x.
        total = self._multipliers[:count] @ (normals := np.abs(current.constraint_gradients[:count]) @ self.scales)
        margins = current.rounding(current.constraint_gradients[:count]) / 2 + normals * limit * scale / (
            4 * total + scale
        )
        matrix, lower, upper = self._limits(
            current.x, current.constraints + np.append(margins, np.zeros(model.equalities))
        )
        guess = self._direction.step, self._direction.multipliers, self._direction.weights
        found = solve_minimax(hessian, current.objectives, current.objective_gradients, matrix, lower, upper, guess)
        if not (found and (sample := self.look(found[0]))):
            return None
        violation = model.violation(model.constraints.signed(sample.constraint_outputs))
        if not (violation <= model.tolerance and (sample.merit_rise < 0 or current.violation > model.tolerance)):
            return None
        gradients = (current.objective_gradients, current.constraint_gradients) if model.uses_differences else None
        return model.iterate(sample.x, (sample.constraint_outputs, sample.objective_outputs), None, gradients)

    def move_to(self, sample: Sample) -> Array:
        return (sample.x - self._current.x) / self.scales

    def gradient_change(self, sample: Sample) -> Array | None:
        """That of the Lagrangian, in variables that are divided by their scales."""
        there = self.iterate(sample)
        return None if there is None else self._direction.gradient_change(self._current, there) * self.scales

    def iterate(self, sample: Sample) -> Iterate | None:
        return self._model.iterate(sample.x, (sample.constraint_outputs, sample.objective_outputs))

    def _corrected(self, x: Array, constraints: Array) -> Array | None:
        step = self._correction(x, constraints)
        return None if step is None else self._model.region.admit(x + step)

    def _correction(self, x: Array, constraints: Array) -> Array | None:
        return solve_for_step(np.diag(self.scales**-2), np.zeros(x.size), *self._limits(x, constraints))

    def _limits(self, x: Array, constraints: Array) -> tuple[Array, Array, Array]:
        model, current, count = self._model, self._current, self._model.inequalities
        lower, upper = model.region.step_limits(x)
        ceiling, margins = -constraints, OVERSHOOT * np.maximum(constraints[:count], 0.0)
        if current.errors:
            margins += current.errors.constraints[:count]
        ceiling[:count] -= model.relaxation.limited(margins) if model.relaxation else margins
        floor = np.where(np.arange(ceiling.size) < count, -np.inf, ceiling)
        matrix = np.concatenate((model.region.matrix, current.constraint_gradients))
        return matrix, np.concatenate((lower, floor)), np.concatenate((upper, ceiling))

    def _sample(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> Sample | None:
        model, current, count = self._model, self._current, self._model.inequalities
        objectives = model.objectives.signed(objective_outputs)
        if not all_finite(objectives):
            return None
        weighted = self._multipliers * (model.constraints.signed(constraint_outputs) - current.constraints)
        rise = self._direction.weights.dot(objectives - current.objectives) + weighted.sum()
        merit_rise = largest(objectives) - current.objective + weighted[count:].sum()
        return Sample(x, objective_outputs, constraint_outputs, float(rise), float(merit_rise))
