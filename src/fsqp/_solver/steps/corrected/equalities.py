"""What to aim at when the linearised equalities cannot be met, or only far away."""

import numpy as np

from fsqp._arrays import TINY, Array, largest, norm, row_norms
from fsqp._numerics.qp.minimax import Solution, solve_for_step
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Limits

# A direction longer than this many times 1 + |x| is not believed.
LONGEST_DIRECTION = 100.0
# The step to a nearer aim is then within this many times 1 + |x|.
LONGEST_AIM = 10.0
# A step that is cut below this part of d0 sets the radius,
SHORT_STEP = 0.05
# to this many times its own length.
RADIUS_AFTER_SHORT_STEP = 3.0
# A full step multiplies the radius by this.
RADIUS_GROWTH = 4.0
# The aim is this part of what can be attained, which leaves the next QP some room.
SHORTFALL = 0.99
MAX_DAMPINGS = 12
# A multiplier runs away if it exceeds this many times the objective's size and slope.
RUNAWAY_MULTIPLIER = 1e3
# x touches an equality if its distance from it is below this many times 1 + |x|.
TOUCHING = 1e-4


class TrustRadius:
    """How far the linearised equalities are believed."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._radius = np.inf

    def update(self, length: float, step_norm: float) -> None:
        if length < SHORT_STEP:
            self._radius = RADIUS_AFTER_SHORT_STEP * length * step_norm
        elif length == 1:
            self._radius *= RADIUS_GROWTH

    def nearer_aim(self, current: Iterate, count: int, limits: Limits, found: Solution | None) -> Array | None:
        """The change to ask of the last ``count`` rows, or None if ``found``, which meets them, will do."""
        if current.violation_beyond_noise <= self._tolerance and (
            found is None or _is_degenerate(current, found[1][-count:])
        ):
            return np.zeros(count)
        step = found and found[0]
        size = 1 + current.size
        if step is not None and norm(step) <= min(self._radius, LONGEST_DIRECTION * size):
            return None
        aim = _attainable_change(current, count, limits, min(self._radius, LONGEST_AIM * size))
        whole = limits.upper[-count:]
        return aim if step is None or norm(aim - whole) > 2 * (1 - SHORTFALL) * norm(whole) else None


def _is_degenerate(current: Iterate, multipliers: Array) -> bool:
    """Whether the multipliers run away, as where an equality only touches the rest of the feasible set.

    Each further digit then costs several steps, so equalities within their tolerance are held as they are.
    """
    size = max(abs(current.objective), norm(current.objective_gradients[0]))
    if not max(map(abs, multipliers.tolist())) > RUNAWAY_MULTIPLIER * size:
        return False
    # An equality that is merely written in small units is within its tolerance far from where it holds.
    rows = slice(-multipliers.size, None)
    distances = np.abs(current.constraints[rows]) / (row_norms(current.constraint_gradients[rows]) + TINY)
    return largest(distances) < TOUCHING * (1 + current.size)


def _attainable_change(current: Iterate, count: int, limits: Limits, radius: float) -> Array:
    """The change made by a least-squares step, damped until it lies within the radius (Levenberg)."""
    normals, values = limits.matrix[-count:], current.constraints[-count:]
    gram, slope = normals.T @ normals, values.dot(normals)
    others = limits.matrix[:-count], limits.lower[:-count], limits.upper[:-count]
    damping = 1e-10 * gram.trace()
    for _ in range(MAX_DAMPINGS if slope.any() else 0):
        step = solve_for_step(gram + damping * np.eye(slope.size), slope, *others)
        damping *= 10
        if step is not None:
            if norm(step) <= radius:
                return SHORTFALL * normals.dot(step)
            damping = max(damping, min(step.dot(gram.dot(step)) / step.dot(step), norm(slope) / radius))
    return np.zeros(count)
