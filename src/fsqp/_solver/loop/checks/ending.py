"""Checks of how the steps have ended."""

import numpy as np

from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.situation import Situation
from fsqp._solver.model.iterate import NOISE_BOUND, Direction

# An equality is near if |h_j| <= 0.01 sum_i |dh_j/dx_i| step_i, beyond its noise. The steps are the differences'.
NEAR_EQUALITY = 0.01


def above_best(situation: Situation, direction: Direction | None) -> Finding | None:
    """A search that may rise can end above a point that it has passed. The size is by how much."""
    model, best = situation.model, situation.best
    if not (model.may_rise and best and situation.may_move) or best.violation_beyond_noise > model.tolerance:
        return None
    rise = situation.current.objective - best.objective
    return Finding(Cause.ABOVE_BEST, rise) if rise > situation.acceptable_change + best.noise_bound else None


def near_equalities(situation: Situation, direction: Direction) -> Finding | None:
    """Under noise, full steps keep disturbing equalities that a very short one would meet. The size is sum |h|."""
    model, current = situation.model, situation.current
    if not current.errors or current.violation <= model.tolerance:
        return None
    rows = slice(model.inequalities, None)
    reach = NEAR_EQUALITY * np.abs(current.constraint_gradients[rows]).dot(current.errors.steps)
    is_near = (np.abs(current.constraints[rows]) <= reach + NOISE_BOUND * current.errors.constraints[rows]).all()
    is_due = is_near and situation.may_move and situation.steps != situation.memory.steps_onto_equalities
    return Finding(Cause.NEAR_EQUALITIES, current.violation) if is_due else None
