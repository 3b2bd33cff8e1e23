"""Newton's method for a system of inequalities: the quick way to a feasible point, where it works."""

from collections.abc import Callable

import numpy as np

from fsqp._arrays import EPS, TINY, Array, largest, norm, row_norms
from fsqp._numerics.qp.minimax import solve_for_step
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

MAX_STEPS = 25
# From outside a convex set, Newton's steps never quite arrive. So they aim inside by this part of the
# distance, and by twice as much after each full step that fell short.
FIRST_AIM = 0.3
# A step is tried at these parts of its length.
LENGTHS = (1.0, 0.4, 0.16, 0.064)
# It goes no further than this many times 1 + |x|.
LONGEST_STEP = 10.0
# It must lower the violation by this part, times the part of its length.
LEAST_GAIN = 0.1
# Where the rows leave no room, only the errors of their gradients make them meet inside, and far away. So a step
# that aims inside is not believed if it is this many times longer than the shortest way to the rows.
LONGEST_DETOUR = 5.0


def approach(search: Model, first: Iterate | None, report: Callable[[Iterate], None] | None = None) -> Iterate | None:
    """Lower the objectives of ``search`` towards 0. Return the last iterate, which is at the goal if all went well."""
    current, aim = first, FIRST_AIM
    for attempt in range(MAX_STEPS):
        if current is None or search.is_at_goal(current):
            break
        if (step := _step(search, current, aim, 2.0**attempt * EPS)) is None:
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
        if report and not search.is_at_goal(current):
            report(current)
    return current


def _violation(values: Array) -> float:
    return norm(np.maximum(values, 0.0))


def _step(search: Model, current: Iterate, aim: float, rounding: float) -> Array | None:
    """The shortest step to inside the linearised inequalities, by as much of the aim as there is room for."""
    values, jacobian, n = current.objectives, current.objective_gradients, current.x.size
    lengths = row_norms(jacobian) + TINY
    distance = largest(values / lengths)
    depth = aim * distance * lengths
    noise = rounding * np.abs(jacobian).dot(np.maximum(np.abs(current.x), current.scales))
    if current.errors:
        noise += current.errors.objectives
    lower, upper = search.region.step_limits(current.x)
    lower = np.concatenate((lower, np.full(values.size, -np.inf)))
    matrix = np.concatenate((search.region.matrix, jacobian))

    def inside_by(margins: Array | float) -> Array | None:
        return solve_for_step(np.eye(n), np.zeros(n), matrix, lower, np.concatenate((upper, -values - margins)))

    direct = distance + largest(noise / lengths)
    if (step := inside_by(depth + noise)) is not None and norm(step) <= LONGEST_DETOUR * direct:
        return step
    # This stops just short of the rows, so that there is room for it even where they leave none.
    shortest = inside_by(-1e-4 * distance * lengths)
    longest = np.inf if shortest is None else LONGEST_DETOUR * max(direct, norm(shortest))
    steps = step, inside_by(0.01 * depth + noise), inside_by(0.0)
    return next((one for one in steps if one is not None and norm(one) <= longest), shortest)
