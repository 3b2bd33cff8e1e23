"""A second trial point, for when a gradient costs many evaluations and a trial only one.

With searches that are nearly exact, BFGS finds the minimum of a quadratic in n steps, whatever Hessian it starts from.
"""

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._numerics.qp.minimax import solve_minimax
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Limits, Model
from fsqp._solver.steps.corrected.step_limit import LONGEST

# A second trial pays if a gradient takes this many probes.
LEAST_PROBES = 5
# It is made if (observed curvature) / (expected curvature) is outside 0.75 to 1 / 0.75. That ratio counts up to a
# factor of 10 each way, and only where the expected curvature's effect is 100 times the rounding of the values.
NEARLY_EXACT = 0.75
MOST_RESCALING = 10.0
CLEAR_OF_ROUNDING = 100.0
# The new step must differ from the old by a fifth of its length. At a vertex it does not.
LEAST_DIFFERENCE = 0.2
# It aims inside the inequalities by a tenth of the further curvature that it expects of them.
MARGIN = 0.1


def refines_steps(model: Model, current: Iterate) -> bool:
    colourings = [model.derivatives.patterns.colouring(one) for one in model.evaluators if one.source.gradient is None]
    probes = max((colouring.count if colouring else current.x.size for colouring in colourings), default=0)
    return probes >= LEAST_PROBES and not current.errors


def refined_move(
    current: Iterate,
    direction: Direction,
    hessian: Array,
    limits: Limits,
    trial: tuple[Array, Array, Array],
    rounding: float,
) -> Array | None:
    """The step again, with the Hessian scaled to the curvature that the Lagrangian has shown at the trial.

    ``trial`` holds that point, its objectives and its constraints.
    """
    move, gradients = trial[0] - current.x, current.objective_gradients
    # What the linearisation has missed, which grows with the square of the move.
    of_objectives = trial[1] - current.objectives - gradients.dot(move)
    of_rows = trial[2] - current.constraints - current.constraint_gradients.dot(move)
    observed = 2 * (direction.weights.dot(of_objectives) + direction.nonlinear_multipliers(current).dot(of_rows))
    expected = move.dot(hessian.dot(move))
    if not expected > CLEAR_OF_ROUNDING * rounding or NEARLY_EXACT < observed / expected < 1 / NEARLY_EXACT:
        return None
    hessian = hessian * min(max(observed / expected, 1 / MOST_RESCALING), MOST_RESCALING)
    found = solve_minimax(hessian, current.objectives, gradients, *limits)
    if found is None or norm(found[0] - direction.step) < LEAST_DIFFERENCE * direction.norm:
        return None
    if norm(found[0]) > max(direction.norm, LONGEST * (1 + current.size)):
        return None
    length = found[0].dot(move) / move.dot(move)
    ceiling = -current.constraints - length**2 * of_rows
    is_inequality = np.isinf(limits.lower[limits.lower.size - ceiling.size :])
    inside = ceiling - MARGIN * np.abs(of_rows * length * (length - 1))
    lower, upper = limits.with_nonlinear(inside[is_inequality], ceiling[~is_inequality])
    found = solve_minimax(
        hessian, current.objectives + length**2 * of_objectives, gradients, limits.matrix, lower, upper, found
    )
    return found and found[0]
