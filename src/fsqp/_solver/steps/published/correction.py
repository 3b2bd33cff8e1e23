"""The second-order correction that bends the search arc, so that full steps are taken near a solution."""

import numpy as np

from fsqp._arrays import Array, Indices, all_finite, norm, row_norms
from fsqp._numerics.qp.minimax import Solution, solve_minimax
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# A function takes part if this much of the step could make it active.
NEARLY_ACTIVE = 0.2
MARGIN_SLOPE = 0.01
MARGIN_POWER = 2.5


def correction(
    model: Model, current: Iterate, step: Array, solution: Solution, hessian: Array, merit_gradients: Array
) -> Array:
    none = np.zeros(step.size)
    several = current.objectives.size > 1
    if not (several or current.constraints.size):
        return none
    ahead = model.region.admit(current.x + step)
    if ahead is None:
        return none
    length = norm(step)
    _, multipliers, weights = solution
    near = np.abs(current.constraints) <= NEARLY_ACTIVE * length * row_norms(current.constraint_gradients)
    near |= multipliers[multipliers.size - near.size :] > 0
    near[model.inequalities :] = True
    rows = np.flatnonzero(near)
    constraints = model.constraints.some(ahead, rows)
    leaders = _nearly_largest(current, weights, length)
    if not several:
        objectives = current.objectives
    elif model.keep_feasible and model.constraints.first_above(ahead, np.arange(model.inequalities), 0.0) is not None:
        objectives = current.objectives[leaders] + current.objective_gradients[leaders].dot(step)
    else:
        objectives = model.objectives.some(ahead, leaders)
    if not (all_finite(constraints) and all_finite(objectives)):
        return none
    lower, upper = model.region.step_limits(ahead)
    margin = min(MARGIN_SLOPE * length, np.float64(length) ** MARGIN_POWER)
    found = solve_minimax(
        hessian,
        objectives,
        merit_gradients[leaders] + hessian.dot(step),
        np.concatenate((model.region.matrix, current.constraint_gradients[rows])),
        np.concatenate((lower, np.full(rows.size, -np.inf))),
        np.concatenate((upper, -constraints - margin)),
        (none, np.concatenate((multipliers[: lower.size], multipliers[lower.size + rows])), weights[leaders]),
        exact=True,
    )
    return none if found is None or norm(found[0]) > length else found[0]


def _nearly_largest(current: Iterate, weights: Array, length: float) -> Indices:
    values, gradients = current.objectives, current.objective_gradients
    near = weights > 0
    for i in np.flatnonzero(near):
        near |= np.abs(values - values[i]) <= NEARLY_ACTIVE * length * row_norms(gradients - gradients[i])
    return np.flatnonzero(near)
