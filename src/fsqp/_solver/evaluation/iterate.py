"""The solver's state: a feasible point, and the direction found there."""

from dataclasses import dataclass

from fsqp._arrays import Array, norm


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
        residual = gradient + multipliers[:n] + multipliers[n:].dot(matrix)
        return cls(step, norm(step), multipliers, weights, gradient, residual, norm(residual))

    def nonlinear_multipliers(self, iterate: Iterate) -> Array:
        return self.multipliers[self.multipliers.size - iterate.constraints.size :]

    def gradient_change(self, old: Iterate, new: Iterate) -> Array:
        """How the gradient of the Lagrangian changed, with these multipliers at both points."""
        change = new.weighted_gradient(self.weights) - self.gradient
        if new.constraints.size:
            change += self.nonlinear_multipliers(new).dot(new.constraint_gradients - old.constraint_gradients)
        return change
