"""The solver's state: a feasible point, and the direction found there."""

from dataclasses import dataclass

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._solver.derivatives.noisy_differences import CURVATURE_SIGNAL

# Values that differ by no more than this many errors cannot be told apart.
NOISE_BOUND = 3.0


@dataclass(slots=True)
class Errors:
    """The noise in each row, and the step by which each variable was, or would be, differenced."""

    objectives: Array
    constraints: Array
    steps: Array
    # That of the weighted sum which the steps were chosen for; 0 unless every gradient is differenced.
    weighted: float
    # The steps, or longer ones where they showed less curvature than they were meant to.
    reaches: Array

    def hessian(self, noise: float) -> Array:
        """The curvature that the steps were chosen for. Unlike that of BFGS, it cannot be far too large."""
        return np.diag(CURVATURE_SIGNAL * noise / self.reaches**2)


@dataclass(slots=True)
class Iterate:
    """A point that meets the bounds, the linear constraints and the nonlinear inequalities."""

    x: Array
    # |x|, by which the length of a step is judged.
    size: float
    # As the user's functions gave them.
    objective_outputs: Array
    constraint_outputs: Array
    # The signed rows: the inequalities c <= 0 come before the equalities.
    objectives: Array
    constraints: Array
    objective_gradients: Array
    constraint_gradients: Array
    # The largest objective, and the summed violation of the nonlinear equalities.
    objective: float
    violation: float
    # The part of the violation that is more than noise.
    violation_beyond_noise: float
    # Those in which x and the gradients are given; None for the user's own.
    units: Array | None
    # None while the functions count as right to the last bit.
    errors: Errors | None

    @property
    def user_x(self) -> Array:
        return self.x if self.units is None else self.x * self.units

    @property
    def blur(self) -> float:
        """By how much noise alone can make another objective differ from this one."""
        return 2 * NOISE_BOUND * self.errors.objectives[self.objectives.argmax()] if self.errors else 0.0

    def weighted_gradient(self, weights: Array) -> Array:
        return self.objective_gradients[0] if weights.size == 1 else weights.dot(self.objective_gradients)


@dataclass(slots=True)
class Direction:
    """The SQP direction d0 at an iterate."""

    step: Array
    norm: float
    # For the bounds, the linear rows and the nonlinear rows, in that order.
    multipliers: Array
    weights: Array
    # The weighted gradient of the objectives, and that of the whole Lagrangian.
    gradient: Array
    residual: Array
    residual_norm: float

    @classmethod
    def at(cls, iterate: Iterate, matrix: Array, step: Array, multipliers: Array, weights: Array) -> "Direction":
        n = step.size
        gradient = iterate.weighted_gradient(weights)
        residual = gradient + multipliers[:n]
        residual += multipliers[n:].dot(matrix)
        return cls(step, norm(step), multipliers, weights, gradient, residual, norm(residual))

    def nonlinear_multipliers(self, iterate: Iterate) -> Array:
        return self.multipliers[self.multipliers.size - iterate.constraints.size :]

    def user_norms(self, iterate: Iterate) -> tuple[float, float]:
        """The norms of the step and of the residual in the user's variables."""
        if iterate.units is None:
            return self.norm, self.residual_norm
        return norm(self.step * iterate.units), norm(self.residual / iterate.units)

    def noise(self, iterate: Iterate) -> float:
        """The error of the Lagrangian's value."""
        if iterate.errors is None:
            return 0.0
        of_constraints = np.abs(self.nonlinear_multipliers(iterate)).dot(iterate.errors.constraints)
        return float(self.weights.dot(iterate.errors.objectives) + of_constraints)

    def gradient_change(self, old: Iterate, new: Iterate) -> Array:
        """How the gradient of the Lagrangian changed, with these multipliers at both points."""
        change = new.weighted_gradient(self.weights) - self.gradient
        if new.constraints.size:
            change += self.nonlinear_multipliers(new).dot(new.constraint_gradients - old.constraint_gradients)
        return change
