"""Whether a run has gone as far as the noise allows."""

import numpy as np

from fsqp._arrays import TINY, Array, largest, norm, row_norms, sizes_of
from fsqp._solver.derivatives.noise import FIRST_LENGTH
from fsqp._solver.model.iterate import NOISE_BOUND, Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.qp.minimax import solve_minimax

# As a part of a difference's step.
CLOSE_LOOK = 0.1
WEDGED = 300.0


def remaining_gain(model: Model, current: Iterate, direction: Direction) -> tuple[float, Array]:
    """What a step could still gain, in multiples of the noise, and that step."""
    errors, noise = current.errors, direction.noise(current)
    if errors is None or not noise > 0:
        return np.inf, direction.step
    # A row within its noise of being active is taken to be so, and the equalities are held as they are.
    margins = current.objective - current.objectives
    values = np.where(margins <= NOISE_BOUND * errors.objectives, 0.0, -margins)
    limits = model.linearise(current, model.equalities)
    ceiling = np.where(-current.constraints <= 2 * NOISE_BOUND * errors.constraints, 0.0, -current.constraints)
    lower, upper = limits.with_nonlinear(ceiling[: model.inequalities], np.zeros(model.equalities))
    # Far from a solution, the multipliers of d0 may make the noise seem much larger than it is.
    for _ in range(2):
        found = solve_minimax(errors.hessian(noise), values, current.objective_gradients, limits.matrix, lower, upper)
        if found is None:
            return np.inf, direction.step
        best = Direction.at(current, limits.matrix, *found)
        assumed, noise = noise, min(noise, best.noise(current))
        if not 0 < 3 * noise < assumed:
            break
    row_multipliers, normals = best.nonlinear_multipliers(current), current.constraint_gradients * errors.steps
    # Noise tilts the normals of opposite rows, which then seem to block the way between them.
    if np.abs(row_multipliers).dot(row_norms(normals)) > WEDGED * max(
        norm(row_multipliers.dot(normals)), norm(direction.gradient * errors.steps)
    ):
        return np.inf, best.step
    return -largest(values + current.objective_gradients.dot(best.step)) / (noise + TINY), best.step


def close_look(current: Iterate) -> float:
    """The relative length of a line on which the values stay near those at the iterate."""
    if current.errors is None:
        return FIRST_LENGTH
    return min(CLOSE_LOOK * float((current.errors.steps / sizes_of(current.x)).min()), FIRST_LENGTH)
