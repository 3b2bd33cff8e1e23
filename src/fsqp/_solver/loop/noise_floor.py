"""How much a step could still gain, compared with the noise."""

import numpy as np

from fsqp._arrays import TINY, Array, largest, norm
from fsqp._matrices import scaled_row_norms
from fsqp._numerics.derivatives.noise_lines import USUAL_LENGTH
from fsqp._numerics.derivatives.noisy_differences import CURVATURE_SIGNAL
from fsqp._numerics.qp.minimax import solve_minimax
from fsqp._solver.model.iterate import NOISE_BOUND, Direction, Errors, Iterate
from fsqp._solver.model.model import Model

# The error of each variable's difference can make the QP predict a reduction of 0.002 times the noise.
SPURIOUS_REDUCTION_PER_VARIABLE = 0.002
# A reduction of this many times the noise is not worth a step either, if d0 predicts no more.
SLIGHT_REDUCTION = 0.3
# Rows whose weighted normals are this many times longer than their sum oppose each other.
OPPOSED = 300.0
# Between relaxed rows the barrier raises the multipliers, and with them the noise. It may do so by this factor.
OPPOSED_BY_BARRIER = 10.0
# A short line for measuring noise is this part of the shortest step of the differences.
SHORT_LINE = 0.1


def remaining_reduction(model: Model, current: Iterate, direction: Direction) -> tuple[float, Array]:
    """What a step could still gain, in multiples of the noise, and that step.

    It solves the QP of d0 with the diagonal curvature that the differences have measured, in place of BFGS.
    """
    errors, noise = current.errors, direction.noise(current)
    if errors is None or not noise > 0:
        return np.inf, direction.step
    # A row within its noise of being active is taken to be so, and the equalities are held as they are.
    margins = current.objective - current.objectives
    values = np.where(margins <= NOISE_BOUND * errors.objectives, 0.0, -margins)
    limits = model.linearise(current, model.equalities)
    margins = 2 * (NOISE_BOUND * errors.constraints + current.rounding(current.constraint_gradients))
    if model.relaxation:
        margins[: model.inequalities] += model.relaxation.amounts
    ceiling = np.where(-current.constraints <= margins, 0.0, -current.constraints)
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
    # Noise tilts the normals of opposing rows, which then seem to block the way between them.
    if _pulls(current, best, best.nonlinear_multipliers(current), errors).sum() > OPPOSED:
        return np.inf, best.step
    # The step 0 is feasible, so a predicted rise is the QP's own error, and no smaller reduction can be trusted.
    return abs(largest(values + current.objective_gradients.dot(best.step))) / (noise + TINY), best.step


def reduction_bound(model: Model, current: Iterate, direction: Direction, gap: float) -> float:
    """The same without a QP, for the interior step. ``gap`` is the sum of its slacks times their multipliers.

    By duality, no step gains more than ``gap + r' inv(H) r``. As there, the slack that noise explains is left out.
    """
    errors, noise = current.errors, direction.noise(current)
    if errors is None or not noise > 0:
        return np.inf
    if model.relaxation:
        is_relaxed = np.append(model.relaxation.amounts, np.zeros(model.equalities)) > 0
        pulls = _pulls(current, direction, direction.nonlinear_multipliers(current) * is_relaxed, errors)
        if norm(pulls) > OPPOSED_BY_BARRIER:
            return np.inf
    of_slopes = norm(direction.lagrangian_gradient * errors.curvature_lengths) ** 2 / (CURVATURE_SIGNAL * noise)
    return (max(gap - 2 * NOISE_BOUND * noise, 0.0) + of_slopes) / noise


def _pulls(current: Iterate, direction: Direction, multipliers: Array, errors: Errors) -> Array:
    """The length of each row's weighted normal, over that of their sum or of the gradient. The steps are the metric."""
    normals = current.constraint_gradients
    balanced = max(norm((multipliers @ normals) * errors.steps), norm(direction.gradient * errors.steps))
    return np.abs(multipliers) * scaled_row_norms(normals, errors.steps) / (balanced + TINY)


def spurious_reduction(model: Model, current: Iterate, direction: Direction) -> float:
    """The remaining reduction, in multiples of the noise, that is no reason for another step."""
    spurious = SPURIOUS_REDUCTION_PER_VARIABLE * current.x.size
    is_slight = abs(direction.lagrangian_gradient.dot(direction.step)) <= SLIGHT_REDUCTION * direction.noise(current)
    # Differences are widened only to get further than this.
    return max(spurious, SLIGHT_REDUCTION) if is_slight and model.derivatives.differencing.wide is None else spurious


def short_line(current: Iterate) -> float:
    """The length, relative to the scales, of a line on which the values stay near those at the iterate."""
    if current.errors is None:
        return USUAL_LENGTH
    return min(SHORT_LINE * float((current.errors.steps / current.scales).min()), USUAL_LENGTH)
