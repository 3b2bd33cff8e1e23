"""Newton's method for a system of inequalities: the quick way to a feasible point, where it works."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array, largest, norm, row_norms
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.qp.minimax import solve_for_step

MAX_STEPS = 25
# From outside a convex set, Newton's steps never quite arrive. So they aim inside by this part of the
# distance, and by twice as much after each full step that fell short.
FIRST_AIM = 0.3
# A step is tried at these lengths, no further than this relative to 1 + |x|, and must gain this part.
LENGTHS = (1.0, 0.4, 0.16, 0.064)
LONGEST_STEP = 10.0
LEAST_GAIN = 0.1


def approach(search: Model, first: Iterate | None) -> Iterate | None:
    """Lower the objectives of ``search`` towards 0. Return the last iterate, unless `GoalReached` is raised."""
    current, aim = first, FIRST_AIM
    for attempt in range(MAX_STEPS):
        if current is None or (step := _step(search, current, aim, 2.0**attempt * EPS)) is None:
            break
        longest = min(1.0, LONGEST_STEP * (1 + current.size) / (norm(step) + TINY))
        violation = _violation(current.objectives)
        for length in (longest * part for part in LENGTHS):
            trial = search.region.admit(current.x + length * step)
            if (
                trial is not None
                and _violation(search.objectives.values(trial)) < (1 - LEAST_GAIN * length) * violation
            ):
                break
        else:
            break
        aim = min(2 * aim, 1.0) if length == 1 else FIRST_AIM
        if (reached := search.iterate(trial)) is None:
            break
        current = reached
    return current


def _violation(values: Array) -> float:
    return norm(np.maximum(values, 0.0))


def _step(search: Model, current: Iterate, aim: float, rounding: float) -> Array | None:
    """The shortest step to inside the linearised inequalities, by as much of the aim as there is room for."""
    values, jacobian, n = current.objectives, current.objective_gradients, current.x.size
    lengths = row_norms(jacobian) + TINY
    depth = aim * largest(values / lengths) * lengths
    noise = rounding * np.abs(jacobian).dot(np.abs(current.x))
    if current.errors:
        noise += current.errors.objectives
    lower, upper = search.region.step_limits(current.x)
    lower = np.concatenate((lower, np.full(values.size, -np.inf)))
    matrix = np.concatenate((search.region.matrix, jacobian))
    for margin in (depth + noise, 0.01 * depth + noise, 0.0):
        ceiling = np.concatenate((upper, -values - margin))
        if (step := solve_for_step(np.eye(n), np.zeros(n), matrix, lower, ceiling)) is not None:
            return step
    return None
