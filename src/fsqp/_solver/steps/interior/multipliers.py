"""The multipliers of the standard form: their first estimates, their steps, and their meaning for the model."""

import numpy as np

from fsqp._arrays import Array, largest, norm
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.steps.interior.form import StandardForm
from fsqp._solver.steps.interior.hessians.curvature import Curvature
from fsqp._solver.steps.interior.newton import Linearisation, NewtonStep, step_to_boundary

# First estimates above this come from nearly dependent rows, and are replaced by 0.
LARGEST_ESTIMATE = 1e5
# A slack's multiplier stays within this factor of barrier parameter / slack (Wächter and Biegler, equation 16).
DUAL_RANGE = 1e10
# The equalities' multipliers are growing if one step raises the largest by this factor. At a double root it doubles.
GROWING_FACTOR = 1.3
# That counts only once it is this many times the objective's largest slope.
LARGE_OVER_SLOPE = 100.0
# They are estimated afresh once a series of shifted steps has raised it by this factor.
MAX_SHIFTED_GROWTH = 1e4


class Multipliers:
    """One for each slack, all positive, and one for each equality. They are never changed in place."""

    def __init__(self, form: StandardForm, duals: Array, equalities: Array) -> None:
        self._form, self.duals, self.equalities = form, duals, equalities
        # One for each value, negative at a lower limit.
        self.net = form.gather(form.sides * duals)
        self.net[form.size + form.equalities] = equalities
        self.rows = self.net[form.size :]

    @classmethod
    def first(cls, here: Linearisation, gradient: Array, coefficients: Array) -> "Multipliers":
        """Those of the slacks are near the central path."""
        form = here.form
        duals = np.minimum(1.0, 10 * coefficients / here.point.slacks)
        if form.is_minimax:
            duals[form.is_level] /= duals[form.is_level].sum()
        return cls.fitted(here, gradient, duals)

    @classmethod
    def fitted(cls, here: Linearisation, gradient: Array, duals: Array) -> "Multipliers":
        """With these for the slacks, those of the equalities solve a least-squares problem."""
        form = here.form
        found = cls(form, duals, np.zeros(form.equalities.size))
        if not form.is_linear_equality.all():
            here.system.load(Curvature.zero(form.n), here.jacobian)
            if here.factorise(np.zeros(duals.size), 1.0):
                residual = found.stationarity(here, gradient)
                estimates = here.system.solve(-residual, np.zeros(form.scales.size))[1][form.equalities]
                if np.abs(estimates).max() <= LARGEST_ESTIMATE:
                    return cls(form, duals, estimates)
        return found

    def mean(self) -> float:
        return (self.duals.sum() + np.abs(self.equalities).sum()) / max(1, self.duals.size + self.equalities.size)

    def stationarity(self, here: Linearisation, gradient: Array) -> Array:
        """The Lagrangian's gradient in the variables that are free."""
        residual = gradient + self.net[: self._form.size] + here.transposed @ self.rows
        residual[self._form.fixed] = 0.0
        return residual

    def optimality_error(self, here: Linearisation, gradient: Array) -> float:
        return max(largest(np.abs(self.stationarity(here, gradient))), self.duals.dot(here.point.slacks))

    def dual_step(self, here: Linearisation, step: NewtonStep, targets: Array) -> Array:
        """The Newton step for slack * multiplier = target."""
        form, slacks = self._form, here.point.slacks
        change = (targets - self.duals * step.slacks) / slacks - self.duals
        if form.is_bound.all():
            return change
        # Dividing by a small slack magnifies the error in its step. So the multipliers of each row are made to sum to
        # the one that the system gave, by a change that falls on the nearer limit.
        curvatures = self.duals / slacks
        errors = -form.gather(form.sides * (self.duals + change))
        errors[: form.size] = 0.0
        errors[form.size :] += step.multipliers
        return change + form.sides * curvatures * (errors / form.gather(curvatures))[form.owners]

    def after(self, step: NewtonStep, dual_step: Array) -> "Multipliers":
        """Those that the full Newton step gives."""
        duals = np.maximum(self.duals + dual_step, self.duals / DUAL_RANGE)
        return Multipliers(self._form, duals, step.multipliers[self._form.equalities])

    def moved(self, step: NewtonStep, dual_step: Array, length: float, central: Array) -> "Multipliers":
        """Those after a primal step of this length. ``central`` is barrier parameter / slack at the new point."""
        duals = self.duals + step_to_boundary(self.duals, dual_step) * dual_step
        duals = np.minimum(np.maximum(duals, central / DUAL_RANGE), central * DUAL_RANGE)
        change = step.multipliers[self._form.equalities] - self.equalities
        return Multipliers(self._form, duals, self.equalities + length * change)

    def for_model(self) -> tuple[Array, Array]:
        """The objectives' weights and the nonlinear rows' multipliers, in the model's scaling."""
        form = self._form
        rows = self.rows * form.scales / (form.objective_scale or 1.0)
        return rows[form.levels] if form.is_minimax else np.ones(1), rows[form.nonlinear]


class MultiplierGrowth:
    """The course of the equalities' largest multiplier.

    A shift of the Hessian enters the next multipliers, which enter the next Hessian and call for a larger shift. Far
    from the equalities that loop has no bound.
    """

    def __init__(self) -> None:
        self.largest = self._before_shifts = np.inf
        self.is_growing = self.is_fed_by_shifts = False

    def note(self, multipliers: Multipliers, gradient: Array, was_shifted: bool) -> None:
        before, self.largest = self.largest, largest(np.abs(multipliers.equalities))
        slope = max(largest(np.abs(gradient)), 1.0)
        if not was_shifted or before == np.inf:
            self._before_shifts = max(self.largest, slope)
        self.is_growing = self.largest > max(GROWING_FACTOR * before, LARGE_OVER_SLOPE * slope)
        self.is_fed_by_shifts = self.largest > MAX_SHIFTED_GROWTH * self._before_shifts


def as_direction(here: Linearisation, current: Iterate, multipliers: Multipliers, step: Array) -> Direction:
    """The step and the multipliers in the model's scaling, with weights that sum to 1."""
    form, n = here.form, here.form.n
    weights = multipliers.for_model()[0]
    net = multipliers.net / ((form.objective_scale or 1.0) * weights.sum())
    weights = weights / weights.sum()
    gradient = current.weighted_gradient(weights)
    rows = net[form.size :]
    rows[form.levels] = 0.0
    residual = gradient + (here.transposed @ rows)[:n]
    bounds = np.where(form.fixed[:n], -residual, net[:n])
    residual += bounds
    everything = np.concatenate((bounds, (rows * form.scales)[: form.levels.start]))
    return Direction(step[:n], norm(step[:n]), everything, weights, gradient, residual)
