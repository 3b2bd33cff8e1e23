"""The solver's state: a feasible point, and the direction found there."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fsqp._arrays import EPS, Array, norm
from fsqp._matrices import Matrix, dense_row
from fsqp._numerics.derivatives.noisy_differences import CURVATURE_SIGNAL

# A value is taken to be within this many times its estimated error of the true one.
NOISE_BOUND = 3.0
# A function is right to about this part of |gradient| . |x|, since x itself is rounded.
ROUNDING_OF_X = 8 * EPS


@dataclass(slots=True)
class Errors:
    """The noise in each row, and the step by which each variable was, or would be, differenced."""

    objectives: Array
    constraints: Array
    steps: Array
    # The noise of the weighted sum that the steps were chosen for; 0 unless every gradient is differenced.
    weighted: float
    # For each variable, the length over which the measured curvature changes that sum by 200 times its noise.
    curvature_lengths: Array

    def hessian(self, noise: float) -> Array:
        """The diagonal curvature that the differences measured. Unlike that of BFGS, it cannot be far too large."""
        return np.diag(CURVATURE_SIGNAL * noise / self.curvature_lengths**2)


@dataclass(slots=True)
class Iterate:
    """A point that meets the bounds, the linear constraints and the nonlinear inequalities."""

    x: Array
    # The user's variables are ``factors * x``.
    factors: Array
    # Each variable's scale here, and the distance from the variables' origin. Steps are judged relative to these.
    scales: Array
    size: float
    # As the user's functions gave them.
    objective_outputs: Array
    constraint_outputs: Array
    # The signed rows: the inequalities c <= 0 come before the equalities.
    objectives: Array
    constraints: Array
    objective_gradients: Matrix
    constraint_gradients: Matrix
    # The largest objective, and the summed violation of the nonlinear equalities.
    objective: float
    violation: float
    violation_beyond_noise: float
    # None while the functions count as right to the last bit.
    errors: Errors | None

    @property
    def user_x(self) -> Array:
        return self.x * self.factors

    @property
    def noise_bound(self) -> float:
        """By how much noise alone can make another value of the objective differ from this one."""
        return 2 * NOISE_BOUND * self.errors.objectives[self.objectives.argmax()] if self.errors else 0.0

    def rounding(self, gradients: Matrix) -> Array:
        """The error that the rounding of x leaves in the functions with these gradients."""
        return ROUNDING_OF_X * abs(gradients).dot(np.abs(self.x))

    @property
    def leading_gradient(self) -> Array:
        """That of the largest objective."""
        return dense_row(self.objective_gradients, int(self.objectives.argmax()))

    def slope_errors(self, weights: Array, multipliers: Array) -> Array | float:
        """The error that noise leaves in each differenced slope of the Lagrangian, from the rows that depend on it."""
        if self.errors is None:
            return 0.0
        of_objectives = (weights * self.errors.objectives) @ (self.objective_gradients != 0)
        of_constraints = (np.abs(multipliers) * self.errors.constraints) @ (self.constraint_gradients != 0)
        return (
            np.maximum(of_objectives, (weights * self.errors.objectives).max()) + of_constraints
        ) / self.errors.steps

    def weighted_gradient(self, weights: Array) -> Array:
        return self.objective_gradients[0] if weights.size == 1 else weights @ self.objective_gradients

    def is_at_same_point(self, other: "Iterate") -> bool:
        return self.user_x.tobytes() == other.user_x.tobytes()


@dataclass(slots=True)
class Direction:
    """The SQP direction d0 at an iterate, with its multipliers."""

    step: Array
    norm: float
    # For the bounds, the linear rows and the nonlinear rows, in that order.
    multipliers: Array
    # The multipliers of the objectives, which sum to 1.
    weights: Array
    # The weighted gradient of the objectives, and the gradient of the whole Lagrangian.
    gradient: Array
    lagrangian_gradient: Array
    # The step's own search for a point that is lower by a given amount, where it knows the Hessian.
    find_lower: Callable[[float], Iterate | None] | None = None

    @classmethod
    def at(cls, iterate: Iterate, matrix: Array, step: Array, multipliers: Array, weights: Array) -> "Direction":
        """``matrix`` holds the gradients of the linear rows and then of the nonlinear ones."""
        n, gradient = step.size, iterate.weighted_gradient(weights)
        return cls(
            step, norm(step), multipliers, weights, gradient, gradient + multipliers[:n] + multipliers[n:] @ matrix
        )

    def nonlinear_multipliers(self, iterate: Iterate) -> Array:
        return self.multipliers[self.multipliers.size - iterate.constraints.size :]

    def user_norms(self, iterate: Iterate) -> tuple[float, float]:
        """The norms of the step and of the Lagrangian's gradient, in the user's variables."""
        return norm(self.step * iterate.factors), norm(self.lagrangian_gradient / iterate.factors)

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
            change += self.nonlinear_multipliers(new) @ (new.constraint_gradients - old.constraint_gradients)
        return change
