"""Measuring each variable's scale: the length over which the functions change their slope.

A variable is probed at a tenth of a trial scale L to both sides, which gives each output's slope s and curvature c.
L fits if ``|c| L^2 <= max(3 |s| L, V)`` for every output. V is a change that counts as large for that output, and it
keeps L from shrinking to nothing where the slope happens to be 0. From afar, a logarithm or a smooth step looks like a
straight line. So a third, much shorter probe must confirm the slope.
"""

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask
from fsqp._solver.derivatives.differences import Differences, Steps
from fsqp._solver.derivatives.site import Site
from fsqp._solver.evaluation.evaluator import forgiving

# A probe goes this part of the trial scale.
REACH = 0.1
# A slope may change by this many times itself over one scale.
SLOPE_CHANGE = 3.0
# Where the probes only show that a trial scale is far too long, the next one is this many times shorter.
SHRINK = 30.0
MAX_ROUNDS = 8
# A second difference below this many times an output's error counts as none.
SIGNIFICANT = 10.0
# A trial scale within this factor of the one that its probes call for is kept.
CLOSE_ENOUGH = 4.0
# No scale is below this part of the variable's value, where about 4,500 doubles lie within it.
LEAST_SCALE = 1e-12


def measure_scales(differences: Differences, site: Site, guesses: Array, large: Array, errors: Array) -> Array:
    """The scales at the site, none above its guess. ``large`` holds each output's least V, and ``errors`` its noise.

    A scale is less than its guess only if curvature that stands clear of the noise calls for that. Otherwise it is NaN.
    """
    x, region = site.x, differences.region
    # Each scale is known to lie between its floor and its ceiling.
    trials, floors, ceilings = guesses, np.zeros(x.size), guesses
    slopes, curvatures = np.zeros((2, large.size, x.size))
    pending = region.lower < region.upper
    least = np.maximum(LEAST_SCALE * np.abs(x), differences.least_steps / REACH)
    for _ in range(MAX_ROUNDS):
        slopes[:, pending], curvatures[:, pending] = _probe(differences, site, REACH * trials, pending, errors)
        wanted = _fitting_scales(slopes, curvatures, trials, large)
        is_too_long = ~(CLOSE_ENOUGH * wanted >= trials)
        ceilings, floors = np.where(is_too_long, trials / CLOSE_ENOUGH, ceilings), np.where(is_too_long, floors, trials)
        # The formula trusts a parabola, which says little from far beyond or below the scale. So a trial that is too
        # long shrinks by a least factor, and none goes past the geometric middle of the interval.
        middles = np.sqrt(floors * ceilings)
        following = np.where(
            is_too_long, np.maximum(np.fmin(wanted, trials / SHRINK), middles), np.minimum(wanted, middles)
        )
        is_stuck = is_too_long & (trials <= least)
        pending = (is_too_long & ~is_stuck) | (following > CLOSE_ENOUGH * trials)
        if not pending.any():
            break
        trials = np.where(pending, np.maximum(following, least), trials)
    is_measured: Mask = ~is_too_long & ((wanted < SHRINK**2 * ceilings) | (ceilings == guesses))
    return np.where(is_measured, np.minimum(wanted, np.minimum(ceilings, SHRINK * trials)), np.nan)


def _probe(differences: Differences, site: Site, steps: Array, variables: Mask, errors: Array) -> tuple[Array, Array]:
    """The sizes of all outputs' slopes and curvatures in these variables."""
    x, probe, chosen = site.x, forgiving(site.probe), np.flatnonzero(variables).tolist()
    seconds = {evaluator: np.full((base.size, x.size), np.nan) for evaluator, base in site.bases.items()}
    firsts = differences.gradients(x, site.bases, Steps(steps, steps), probe, chosen, seconds)
    shorts = differences.gradients(x, site.bases, Steps(steps / SHRINK, None), probe, chosen)
    slopes, curvatures, short_slopes = (
        np.concatenate(list(one.values()))[:, variables] for one in (firsts, seconds, shorts)
    )
    curvatures, steps, noise = np.abs(curvatures), steps[variables], SIGNIFICANT * errors[:, None]
    # Over the short step, curvature and noise explain this much of a difference between the two slopes.
    mismatches = np.abs(short_slopes - slopes) - curvatures * steps / SHRINK - noise * SHRINK / steps
    curvatures = np.maximum(np.where(curvatures * steps**2 < noise, 0.0, curvatures), SHRINK * mismatches / steps)
    # Rounding can hide a slope beside a far larger curvature.
    return np.minimum(np.abs(slopes), np.abs(short_slopes)) + 10 * EPS * curvatures * steps, curvatures


def _fitting_scales(slopes: Array, curvatures: Array, trials: Array, large: Array) -> Array:
    """The longest scale for each variable that fits every output; NaN where an output was not finite."""
    own = SLOPE_CHANGE * slopes / (curvatures + TINY)
    # V is what the output changes by over the scale of a typical variable that it curves in: the lower median.
    is_typical = (CLOSE_ENOUGH * own >= trials) & (own < SHRINK * trials)
    changes = np.sort(np.where(is_typical, slopes * own, np.inf), axis=1)
    typical = changes[np.arange(len(changes)), np.maximum(is_typical.sum(axis=1) - 1, 0) // 2]
    large = np.maximum(np.where(np.isfinite(typical), typical, 0.0), large)
    return np.where(curvatures == 0, np.inf, np.maximum(own, np.sqrt(large[:, None] / curvatures))).min(axis=0)
