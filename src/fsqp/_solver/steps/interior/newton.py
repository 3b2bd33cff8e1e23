"""The primal-dual Newton step, and the feasible trial points along it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fsqp._arrays import TINY, Array, Mask, all_finite, norm
from fsqp._matrices import Matrix, magnitudes, scaled_row_norms
from fsqp._solver.model.iterate import NOISE_BOUND
from fsqp._solver.steps.interior.form import VALUE_ROUNDING, Point, StandardForm
from fsqp._solver.steps.interior.kkt import REFINED_RESIDUAL, KktSystem

# A step goes at most this part of the way to where a slack or its multiplier would be 0.
FRACTION_TO_BOUNDARY = 0.995
# At a trial point each slack must be this part of its linear prediction, or of its old value if that is less.
LEAST_SLACK_SHARE = 0.2
# An inequality is corrected if its slack is this many times smaller or larger than the linear prediction.
CORRECTED_SLACK_RATIO = 2.0
# A trial point is corrected at most so many times.
MAX_CORRECTIONS = 5
# A correction is itself only of first order. Unless it must keep linear equalities, this residual is small enough.
CORRECTION_RESIDUAL = 1e-5
# A line search gives up after so many halvings, at 1e-9 of its first length.
MAX_HALVINGS = 30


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

    def __init__(
        self,
        form: StandardForm,
        system: KktSystem,
        point: Point,
        constraints: Matrix | None,
        objectives: Matrix | None = None,
    ) -> None:
        """The last two arguments are the model's gradients."""
        self.form, self.system, self.point = form, system, point
        self.jacobian, self.transposed = form.jacobian(constraints, objectives)
        self._magnitudes = magnitudes(self.jacobian)
        # The error in each value.
        self.rounding, self.scales = self._rounding_at(point.v), form.variable_scales(point.v)

    def add_noise(self, rows: slice, errors: Array) -> None:
        """No slack should aim below the noise of its row, and no residual can fall below it."""
        self.rounding[self.form.size :][rows] += NOISE_BOUND * self.form.scales[rows] * errors

    def sizes(self) -> Array:
        """For each value, its change over the variables' scales, or its distance from a limit if that is more."""
        form = self.form
        distances = np.full(self.point.values.size, np.inf)
        np.minimum.at(distances, form.owners, np.abs(self.point.slacks))
        distances[form.size + form.equalities] = np.abs(self.point.residuals)
        distances[distances == np.inf] = 0.0
        sizes = np.maximum(np.concatenate((self.scales, scaled_row_norms(self.jacobian, self.scales))), distances)
        return np.where(sizes > TINY**0.25, sizes, 1.0)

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
        floors = np.where(kept, LEAST_SLACK_SHARE * np.minimum(start.slacks, aims), -np.inf)
        accuracy = REFINED_RESIDUAL if form.is_linear_equality.any() else CORRECTION_RESIDUAL
        v, last = predicted[: form.size], np.inf
        for _ in range(MAX_CORRECTIONS + 1):
            point = form.with_constraints(self._within_bounds(v, floors)) if all_finite(v) else None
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
            # To pull back the rows whose slacks are near their predictions would only disturb the others.
            is_off = (CORRECTED_SLACK_RATIO * point.slacks < aims) | (
                point.slacks > CORRECTED_SLACK_RATIO * np.abs(aims)
            )
            errors *= form.is_two_sided | (form.gather(is_off)[form.size :] > 0)
            if not errors.any():
                return
            correction = self.system.solve(np.zeros(form.size), -errors, accuracy)[0]
            size = norm(correction)
            if not 0 < size < min(last, length * norm(step.v)):
                return
            v, last = point.v + correction, size

    def _rounding_at(self, v: Array) -> Array:
        sizes = np.abs(v)
        return VALUE_ROUNDING * np.concatenate((sizes, self._magnitudes @ sizes))

    def _within_bounds(self, v: Array, floors: Array) -> Array:
        """The nearest point where the bounds' slacks are at least ``floors``, and positive in spite of rounding."""
        form = self.form
        v = np.where(form.fixed, self.point.v, v)
        sides, limits, owners = form.sides[form.is_bound], form.limits[form.is_bound], form.owners[form.is_bound]
        inner = limits - sides * np.maximum(floors[form.is_bound], np.abs(np.spacing(limits)))
        is_beyond = sides * (v[owners] - inner) > 0
        v[owners[is_beyond]] = inner[is_beyond]
        return v

    def _meets_linear_equalities(self, point: Point) -> bool:
        """Whether an inexact solve has left them within a tenth of the tolerance, beyond rounding."""
        form = self.form
        if not form.is_linear_equality.any():
            return True
        allowed = (0.1 * form.tolerances + self.rounding + self._rounding_at(point.v))[form.size :]
        allowed = np.maximum(allowed[form.equalities], np.abs(self.point.residuals))
        return bool((np.abs(point.residuals) <= allowed)[form.is_linear_equality].all())
