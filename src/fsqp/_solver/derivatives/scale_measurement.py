"""Measuring each variable's scale: the length over which the functions change their slope.

A variable is probed at a tenth of a trial scale L to both sides, which gives each output's slope s and curvature c.
L fits if ``|c| L^2 <= max(3 |s| L, V)`` for every output. V is a change that counts as large for that output, and it
keeps L from shrinking to nothing where the slope happens to be 0.
"""

import numpy as np

from fsqp._arrays import TINY, Array, Mask
from fsqp._solver.derivatives.differences import Differences, Steps
from fsqp._solver.evaluation.evaluator import Evaluator, Probe

# A probe goes this part of the trial scale.
REACH = 0.1
# A slope may change by this many times itself over one scale.
SLOPE_CHANGE = 3.0
# Where the probes only show that a trial scale is far too long, the next one is this many times shorter.
SHRINK = 30.0
MAX_ROUNDS = 8
# A trial scale within this factor of the one that its probes call for is kept.
CLOSE_ENOUGH = 4.0
# No scale is below this part of the variable's value, where about 4,500 doubles lie within it.
LEAST_SCALE = 1e-12


def measure_scales(
    differences: Differences, x: Array, bases: dict[Evaluator, Array], probe: Probe, guesses: Array, floors: Array
) -> Array:
    """The scales at x, none above its guess. ``floors`` holds the least V for each output, end to end.

    A variable whose probes never fit, as when they show only noise, keeps its guess.
    """
    region = differences.region
    trials, ceilings = guesses.copy(), guesses.copy()
    slopes, curvatures = np.zeros((2, floors.size, x.size))
    pending = region.lower < region.upper
    least = np.maximum(LEAST_SCALE * np.abs(x), differences.least_steps / REACH)
    for _ in range(MAX_ROUNDS):
        seconds = {evaluator: np.full((base.size, x.size), np.nan) for evaluator, base in bases.items()}
        steps = Steps(REACH * trials, REACH * trials)
        firsts = differences.gradients(x, bases, steps, probe, np.flatnonzero(pending).tolist(), seconds)
        slopes[:, pending], curvatures[:, pending] = (
            np.abs(np.concatenate(list(found.values())))[:, pending] for found in (firsts, seconds)
        )
        wanted = _fitting_scales(slopes, curvatures, trials, floors)
        is_too_long = ~(CLOSE_ENOUGH * wanted >= trials)
        # The formula trusts a parabola. Where the curvature only matches the slope, as for a steep exponential or a
        # wave, the probes are beyond any parabola's reach.
        ceilings = np.where(is_too_long, trials / CLOSE_ENOUGH, ceilings)
        following = np.where(is_too_long, np.fmin(wanted, trials / SHRINK), np.minimum(wanted, ceilings))
        is_stuck = is_too_long & (trials <= least)
        pending = (is_too_long & ~is_stuck) | (following > CLOSE_ENOUGH * trials)
        if not pending.any():
            break
        trials = np.where(pending, np.maximum(following, least), trials)
    # Probes that change no output at all are lost in the rounding, and say nothing.
    is_measured: Mask = ~is_too_long & (slopes + curvatures).any(axis=0)
    return np.where(is_measured, np.minimum(wanted, ceilings), guesses)


def _fitting_scales(slopes: Array, curvatures: Array, trials: Array, floors: Array) -> Array:
    """The longest scale for each variable that fits every output; NaN where an output was not finite."""
    own = SLOPE_CHANGE * slopes / (curvatures + TINY)
    # V is what the output changes by over the scale of a typical variable that it curves in: the lower median.
    is_typical = (CLOSE_ENOUGH * own >= trials) & (own < SHRINK * trials)
    changes = np.sort(np.where(is_typical, slopes * own, np.inf), axis=1)
    typical = changes[np.arange(len(changes)), np.maximum(is_typical.sum(axis=1) - 1, 0) // 2]
    large = np.maximum(np.where(np.isfinite(typical), typical, 0.0), floors)
    return np.where(curvatures == 0, np.inf, np.maximum(own, np.sqrt(large[:, None] / curvatures))).min(axis=0)
