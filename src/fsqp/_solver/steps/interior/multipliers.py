"""The multipliers of the standard form: their first estimates, their steps, and their meaning for the model."""

from dataclasses import dataclass

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.steps.interior.form import StandardForm
from fsqp._solver.steps.interior.hessians.curvature import Curvature
from fsqp._solver.steps.interior.newton import Linearisation, NewtonStep, step_to_boundary

# First estimates above this come from nearly dependent rows, and are replaced by 0.
LARGEST_ESTIMATE = 1e5
# A slack's multiplier stays within this factor of barrier parameter / slack (Wächter and Biegler, equation 16).
DUAL_RANGE = 1e10


@dataclass(slots=True)
class Multipliers:
    # One for each slack, all positive, and one for each equality.
    duals: Array
    equalities: Array

    @classmethod
    def first(cls, here: Linearisation, gradient: Array, coefficients: Array) -> "Multipliers":
        """Those of the slacks are near the central path, and those of the equalities solve a least-squares problem."""
        form = here.form
        duals = np.minimum(1.0, 10 * coefficients / here.point.slacks)
        if form.is_minimax:
            duals[form.is_level] /= duals[form.is_level].sum()
        found = cls(duals, np.zeros(form.equalities.size))
        if not form.is_linear_equality.all():
            here.system.load(Curvature.zero(form.n), here.jacobian)
            if here.factorise(np.zeros(duals.size), 1.0):
                residual = found.stationarity(here, gradient)
                estimates = here.system.solve(-residual, np.zeros(form.scales.size))[1][form.equalities]
                if np.abs(estimates).max() <= LARGEST_ESTIMATE:
                    found.equalities = estimates
        return found

    def net(self, form: StandardForm) -> Array:
        """One for each value, negative at a lower limit."""
        net = form.gather(form.sides * self.duals)
        net[form.size + form.equalities] = self.equalities
        return net

    def rows(self, form: StandardForm) -> Array:
        return self.net(form)[form.size :]

    def mean(self) -> float:
        return (self.duals.sum() + np.abs(self.equalities).sum()) / max(1, self.duals.size + self.equalities.size)

    def stationarity(self, here: Linearisation, gradient: Array) -> Array:
        """The Lagrangian's gradient in the variables that are free."""
        form, net = here.form, self.net(here.form)
        return np.where(form.fixed, 0.0, gradient + net[: form.size] + here.transposed @ net[form.size :])

    def optimality_error(self, here: Linearisation, gradient: Array) -> float:
        return max(np.abs(self.stationarity(here, gradient)).max(), self.duals.dot(here.point.slacks))

    def dual_step(self, here: Linearisation, step: NewtonStep, targets: Array) -> Array:
        """The Newton step for slack * multiplier = target."""
        form, slacks = here.form, here.point.slacks
        change = (targets - self.duals * step.slacks) / slacks - self.duals
        # Dividing by a small slack magnifies the error in its step. So the multipliers of each row are made to sum to
        # the one that the system gave, by a change that falls on the nearer limit.
        curvatures = self.duals / slacks
        errors = np.concatenate((np.zeros(form.size), step.multipliers)) - form.gather(
            form.sides * (self.duals + change)
        )
        shares = curvatures / form.gather(curvatures)[form.owners]
        return change + np.where(form.is_bound, 0.0, form.sides * shares * errors[form.owners])

    def after(self, form: StandardForm, step: NewtonStep, dual_step: Array) -> "Multipliers":
        """Those that the full Newton step gives."""
        duals = np.maximum(self.duals + dual_step, self.duals / DUAL_RANGE)
        return Multipliers(duals, step.multipliers[form.equalities])

    def move(self, form: StandardForm, step: NewtonStep, dual_step: Array, length: float, central: Array) -> None:
        """Follow a primal step of this length. ``central`` is barrier parameter / slack at the new point."""
        duals = self.duals + step_to_boundary(self.duals, dual_step) * dual_step
        self.duals = np.clip(duals, central / DUAL_RANGE, central * DUAL_RANGE)
        self.equalities = self.equalities + length * (step.multipliers[form.equalities] - self.equalities)

    def for_model(self, form: StandardForm) -> tuple[Array, Array]:
        """The objectives' weights and the nonlinear rows' multipliers, in the model's scaling."""
        rows = self.rows(form) * form.scales / (form.objective_scale or 1.0)
        return rows[form.levels] if form.is_minimax else np.ones(1), rows[form.nonlinear]


def as_direction(here: Linearisation, current: Iterate, multipliers: Multipliers, step: Array) -> Direction:
    """The step and the multipliers in the model's scaling, with weights that sum to 1."""
    form, n = here.form, here.form.n
    weights = multipliers.for_model(form)[0]
    net = multipliers.net(form) / ((form.objective_scale or 1.0) * weights.sum())
    weights = weights / weights.sum()
    gradient = weights @ current.objective_gradients
    rows = net[form.size :]
    rows[form.levels] = 0.0
    residual = gradient + (here.transposed @ rows)[:n]
    bounds = np.where(form.fixed[:n], -residual, net[:n])
    residual += bounds
    everything = np.concatenate((bounds, (rows * form.scales)[: form.levels.start]))
    return Direction(step[:n], norm(step[:n]), everything, weights, gradient, residual)
