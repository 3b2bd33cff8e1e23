"""A run from an earlier answer must not move it.

Such a start usually passes at once. But with differences, its gradients may be too coarse to show that until the noise
or the scales have been measured, and by then the steps have left it. If they have led no lower, it is still the answer.
"""

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._numerics.interface.checking import only_checking
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.termination import STALLED_REDUCTION
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.no_interior import Inequalities

# The start must be within 1e-3 scales of the solution, or under noise within one step of the differences, so that the
# solution's gradients and multipliers hold for it.
SAME_POINT = 1e-3
# It may be higher by 2e-10 V, and by 10 times the noise. A user who asks for a tolerance below 1e-8 gets every gain.
SAME_VALUE = 2e-10
# The earlier run may have had longer scales, and so a larger V. So min(|f|, 1) stands in for V, up to 500 V.
MOST_SIZE_TO_SCALE = 500.0
USUAL_TOLERANCE = 1e-8


def start_as_answer(situation: Situation, user_x: Array) -> Iterate | None:
    """The iterate at the start ``user_x``, if it is as good as the solution that the run has come to."""
    model, end, direction, first = situation.model, situation.current, situation.direction, situation.memory.first
    is_blurred = model.uses_differences or end.errors or model.relaxation
    if not (direction and is_blurred) or situation.options.tolerance < USUAL_TOLERANCE or model.is_phase_1:
        return None
    x = model.region.from_user(user_x)
    reach = np.maximum(SAME_POINT * end.scales, end.errors.steps if end.errors else 0.0)
    if (
        not 0 < largest(np.abs(x - end.x) / reach) <= 1
        or model.region.violation(x)
        or (model.region.clip(x) != x).any()
    ):
        return None
    start, gradients = None, (end.objective_gradients, end.constraint_gradients)
    if first.user_x.tobytes() == user_x.tobytes():
        start = model.iterate(x, (first.constraint_outputs, first.objective_outputs), None, gradients)
    elif model.relaxation:
        # Phase 1 has moved a start that breaks only rows which have since been relaxed.
        with only_checking():
            start = model.iterate(x, gradients=gradients) if model.meets_inequalities(x) else None
    if start is None or max(start.violation_beyond_noise, Inequalities(model, start).violation()) > model.tolerance:
        return None
    scale = situation.objective_scale
    size = min(max(scale, min(abs(end.objective), 1.0)), MOST_SIZE_TO_SCALE * scale)
    allowed = SAME_VALUE * size + 2 * STALLED_REDUCTION * direction.noise(end)
    return start if start.objective <= end.objective + allowed else None
