"""The primal-dual Newton step, and the feasible trial points along it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fsqp._arrays import TINY, Array, Mask, all_finite, norm
from fsqp._solver.steps.interior.form import Point, StandardForm
from fsqp._solver.steps.interior.kkt import KktSystem

# A step goes at most this part of the way to where a slack or its multiplier would be 0.
FRACTION_TO_BOUNDARY = 0.995
# At a trial point each slack must be this part of its linear prediction, or of its old value if that is less.
KEPT_SLACK = 0.2
# An inequality is corrected if its slack is below this part of the linear prediction.
SHORT_SLACK = 0.5
# A trial point is corrected at most so many times.
MAX_CORRECTIONS = 5


def step_to_boundary(positive: Array, change: Array) -> float:
    """The longest step up to 1 that the fraction-to-the-boundary rule allows."""
    return FRACTION_TO_BOUNDARY / max(FRACTION_TO_BOUNDARY, -(change / positive).min(initial=0.0))


@dataclass(slots=True)
class NewtonStep:
    v: Array
    # The changes in the values and in the slacks, to first order.
    values: Array
    slacks: Array
    # The rows' multipliers after a full step.
    multipliers: Array


class Linearisation:
    """The rows to first order at a point, with the Newton system that is built on them."""

    def __init__(self, form: StandardForm, system: KktSystem, point: Point, jacobian: sparse.csr_array) -> None:
        self.form, self.system, self.point, self.jacobian = form, system, point, jacobian
        self.transposed = jacobian.T
        # The error in each value.
        self.rounding, self.scales = form.rounding(point, jacobian), form.variable_scales(point.v)

    def factorise(self, curvatures: Array, shift: Array | float, softness: Array | float = 0.0) -> bool:
        """Whether the inertia is right.

        ``curvatures`` holds multiplier / slack for each slack, and ``shift`` is added to the Hessian's diagonal.
        An equality is linearised as ``residual + gradient @ step = softness * multiplier``.
        """
        form = self.form
        gathered = form.gather(curvatures)
        # A row without limits has no curvature, and the floor leaves it a multiplier of 0.
        self._dual = 1 / np.maximum(gathered[form.size :], TINY**0.25)
        self._dual[form.equalities] = softness
        return self.system.factorise(gathered[: form.size] + shift, self._dual, self.scales)

    def step(self, gradient: Array, forces: Array, multipliers: Array) -> NewtonStep:
        """``forces`` holds barrier parameter / slack for each slack.

        The system is solved for the change in the rows' ``multipliers``, so that its errors vanish at a solution.
        """
        form = self.form
        barrier = form.gather(form.sides * forces)
        rows = barrier[form.size :].copy()
        rows[form.equalities] = 0.0
        bottom = self._dual * (multipliers - rows)
        bottom[form.equalities] -= self.point.residuals
        v, change = self.system.solve(-(gradient + barrier[: form.size] + self.transposed @ multipliers), bottom)
        return self.along(v, multipliers + change)

    def onto_equalities(self) -> NewtonStep:
        """The step that only meets the equalities."""
        form = self.form
        bottom = np.zeros(form.scales.size)
        bottom[form.equalities] = -self.point.residuals
        return self.along(*self.system.solve(np.zeros(form.size), bottom))

    def along(self, v: Array, multipliers: Array) -> NewtonStep:
        values = np.concatenate((v, self.jacobian @ v))
        return NewtonStep(v, values, -self.form.sides * values[self.form.owners], multipliers)

    def trial_points(self, step: NewtonStep, length: float, kept: Mask, keeps_linear: bool = True) -> Iterator[Point]:
        """Points near ``length * step`` with positive slacks wherever ``kept`` is set; at first the nearest.

        Each is a second-order correction of the last, from the same factors: it moves the rows back to their linear
        predictions. The points end when the corrections stop converging, or a function is not finite.
        """
        form, start = self.form, self.point
        predicted = start.values + length * step.values
        aims = start.slacks + length * step.slacks
        floors = np.where(kept, KEPT_SLACK * np.minimum(start.slacks, aims), -np.inf)
        lower, upper = self._inner_bounds(floors)
        v, last = predicted[: form.size], np.inf
        for _ in range(MAX_CORRECTIONS + 1):
            point = form.with_constraints(np.clip(v, lower, upper)) if all_finite(v) else None
            if point is None:
                return
            is_inside = bool(((point.slacks > floors) | form.is_level | form.is_bound).all())
            is_inside = is_inside and (not keeps_linear or self._meets_linear_equalities(point))
            if is_inside and form.objective_scale:
                if (point := form.with_objectives(point)) is None:
                    return
                is_inside = bool((point.slacks > floors)[form.is_level].all())
            if is_inside:
                yield point
            errors = (point.values - predicted)[form.size :]
            if len(point.signed) == 1:
                errors[form.levels] = 0.0
            # To pull back the rows that have room enough would only disturb the others.
            errors *= form.is_two_sided | (form.gather(point.slacks < SHORT_SLACK * aims)[form.size :] > 0)
            correction = self.system.solve(np.zeros(form.size), -errors)[0]
            size = norm(correction)
            if not 0 < size < min(last, length * norm(step.v)):
                return
            v, last = point.v + correction, size

    def _inner_bounds(self, floors: Array) -> tuple[Array, Array]:
        """The box in which the bounds' slacks are at least ``floors``, and positive in spite of rounding."""
        form, v = self.form, self.point.v
        box = np.where(form.fixed, v, np.array([[-np.inf], [np.inf]]))
        sides, limits = form.sides[form.is_bound], form.limits[form.is_bound]
        margins = np.maximum(floors[form.is_bound], np.abs(np.spacing(limits)))
        box[(sides > 0).astype(int), form.owners[form.is_bound]] = limits - sides * margins
        return box[0], box[1]

    def _meets_linear_equalities(self, point: Point) -> bool:
        """Whether an inexact solve has left them within a tenth of the tolerance, beyond rounding."""
        form = self.form
        if not form.is_linear_equality.any():
            return True
        allowed = (0.1 * form.tolerances + self.rounding + form.rounding(point, self.jacobian))[form.size :]
        allowed = np.maximum(allowed[form.equalities], np.abs(self.point.residuals))
        return bool((np.abs(point.residuals) <= allowed)[form.is_linear_equality].all())
