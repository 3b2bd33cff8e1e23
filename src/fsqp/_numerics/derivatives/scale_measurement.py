"""Measuring each variable's scale: the length over which the functions change their slope.

A variable is probed at a tenth of a trial scale L to both sides, which gives each output's slope s and curvature c.
L fits if ``|c| L^2 <= max(3 |s| L, V)`` for every output. V is a change that counts as large for that output, and it
keeps L from shrinking to nothing where the slope happens to be 0. From afar, a logarithm or a smooth step looks like a
straight line. So a third, much shorter probe must confirm the slope.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Indices, Mask
from fsqp._numerics.derivatives.differences import Differences
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe, forgiving

# A probe goes this part of the trial scale.
REACH = 0.1
# A slope may change by this many times itself over one scale.
SLOPE_CHANGE = 3.0
# Where the probes only show that a trial scale is far too long, the next one is this many times shorter.
SHRINK = 30.0
# No trial scale is below this part of the one before.
DEEPEST_SHRINK = 1e-5
MAX_ROUNDS = 12
# Stands for an infinite value, with room to compute with it.
OVERFLOW = 1e150
# A second difference below this many times an output's error counts as none.
SIGNIFICANT = 10.0
# A trial scale within this factor of the one that its probes call for is kept.
CLOSE_ENOUGH = 4.0
# A length over which no slope makes a hundredth of a large change is too short to matter.
INVISIBLE = 0.01
# No scale is below this part of the variable's value, where about 4,500 doubles lie within it.
LEAST_SCALE = 1e-12


class Probed(NamedTuple):
    """Some entries of the Jacobian. One that is left out is 0."""

    outputs: Indices
    variables: Indices
    # By central differences.
    slopes: Array
    curvatures: Array
    # By much shorter forward differences.
    short_slopes: Array


# From the probe, the long steps, the short steps and the variables to move, to those variables' entries.
Prober = Callable[[Probe, Array, Array, Mask], Probed]


class _Shapes(NamedTuple):
    """The sizes of those entries' slopes and curvatures, and where no parabola fits."""

    outputs: Indices
    variables: Indices
    slopes: Array
    curvatures: Array
    is_rough: Mask


def measure_scales(
    prober: Prober, differences: Differences, site: Site, guesses: Array, large: Array, errors: Array
) -> Array:
    """The scales at the site, none above its guess. ``large`` holds each output's least V, and ``errors`` its noise.

    A scale is less than its guess only if curvature that stands clear of the noise calls for that. Otherwise it is NaN.
    """
    x, region = site.x, differences.region

    def probe(points: Array, evaluators: list[Evaluator]) -> list[Array]:
        # An overflow or an error on one side shows that the step is too long, so the other side must not stand in.
        return [np.clip(table, -OVERFLOW, OVERFLOW) for table in forgiving(site.probe, np.inf)(points, evaluators)]

    # Each scale is known to lie between its floor and its ceiling.
    trials, floors, ceilings = guesses, np.zeros(x.size), guesses
    shapes: _Shapes | None = None
    pending = region.lower < region.upper
    is_on_bound = np.minimum(x - region.lower, region.upper - x) <= LEAST_SCALE * guesses
    was_unresolved = np.zeros(x.size, dtype=bool)
    least = np.maximum(LEAST_SCALE * np.abs(x), differences.least_steps / REACH)
    for _ in range(MAX_ROUNDS):
        steps = REACH * trials
        new = _shapes(prober(probe, steps, steps / SHRINK, pending), x, steps, errors)
        shapes = _joined(shapes, ~pending, new) if shapes else new
        fitting, wanted = _fitting_scales(shapes, trials, large), np.full(x.size, np.inf)
        np.minimum.at(wanted, shapes.variables, fitting)
        # A kink looks the same on every scale. It must never set one, which would hide the slopes beside it.
        is_set_by_kink = shapes.is_rough & (fitting == wanted[shapes.variables])
        is_unresolved = (np.bincount(shapes.variables, is_set_by_kink, x.size) > 0) & (wanted < guesses)
        is_too_long = ~(CLOSE_ENOUGH * wanted >= trials) | is_unresolved
        ceilings, floors = np.where(is_too_long, trials / CLOSE_ENOUGH, ceilings), np.where(is_too_long, floors, trials)
        # The formula trusts a parabola, which says little from far beyond or below the scale. So a trial that is too
        # long shrinks by a least factor, and none goes past the geometric middle of the interval.
        middles = np.sqrt(floors * ceilings)
        following = np.where(
            is_too_long,
            np.maximum(np.fmin(wanted, trials / SHRINK), np.maximum(middles, DEEPEST_SHRINK * trials)),
            np.minimum(wanted, middles),
        )
        # On a pole, as that of x log x at 0, only rounding would end the search, at a length that means nothing.
        is_visible = shapes.slopes * trials[shapes.variables] > INVISIBLE * large[shapes.outputs]
        was_unresolved |= is_unresolved
        is_on_pole = is_on_bound & was_unresolved & (np.bincount(shapes.variables, is_visible, x.size) == 0)
        is_stuck = is_too_long & (trials <= least)
        pending = ((is_too_long & ~is_stuck) | (following > CLOSE_ENOUGH * trials)) & ~is_on_pole
        if not pending.any():
            break
        trials = np.where(pending, np.maximum(following, least), trials)
    is_measured: Mask = ~is_too_long & ~is_on_pole & ((wanted < SHRINK**2 * ceilings) | (ceilings == guesses))
    return np.where(is_measured, np.minimum(wanted, np.minimum(ceilings, SHRINK * trials)), np.nan)


def _shapes(probed: Probed, x: Array, steps: Array, errors: Array) -> _Shapes:
    outputs, variables, slopes, curvatures, short_slopes = probed
    curvatures, steps, noise = np.abs(curvatures), steps[variables], SIGNIFICANT * errors[outputs]
    # A function may round x as it takes it in.
    noise = noise + SIGNIFICANT * EPS * np.abs(x[variables] * short_slopes)
    # Over the short step, curvature and noise explain this much of a difference between the two slopes.
    mismatches = np.abs(short_slopes - slopes) - curvatures * steps / SHRINK - noise * SHRINK / steps
    of_parabolas, of_mismatches = np.where(curvatures * steps**2 < noise, 0.0, curvatures), SHRINK * mismatches / steps
    curvatures = np.maximum(of_parabolas, of_mismatches)
    # Rounding can hide a slope beside a far larger curvature.
    slopes = np.minimum(np.abs(slopes), np.abs(short_slopes)) + 10 * EPS * curvatures * steps
    is_rough = (of_mismatches > CLOSE_ENOUGH * of_parabolas) & (SHRINK * mismatches > slopes)
    return _Shapes(outputs, variables, slopes, curvatures, is_rough)


def _joined(old: _Shapes, kept_variables: Mask, new: _Shapes) -> _Shapes:
    kept = kept_variables[old.variables]
    return _Shapes._make(np.concatenate((earlier[kept], later)) for earlier, later in zip(old, new, strict=True))


def _fitting_scales(shapes: _Shapes, trials: Array, large: Array) -> Array:
    """The longest scale for each entry; NaN where the output had no value."""
    outputs, variables, slopes, curvatures, _ = shapes
    own, trials = SLOPE_CHANGE * slopes / (curvatures + TINY), trials[variables]
    # V is what the output changes by over the scale of a typical variable that it curves in.
    is_typical = (CLOSE_ENOUGH * own >= trials) & (own < SHRINK * trials)
    large = np.maximum(_lower_medians((slopes * own)[is_typical], outputs[is_typical], large.size), large)
    return np.where(curvatures == 0, np.inf, np.maximum(own, np.sqrt(large[outputs] / curvatures)))


def _lower_medians(values: Array, groups: Indices, count: int) -> Array:
    """That of each group's values, or 0 for an empty group."""
    sizes = np.bincount(groups, minlength=count)
    medians, middles = np.zeros(count), sizes.cumsum() - sizes + (sizes - 1) // 2
    medians[sizes > 0] = values[np.lexsort((values, groups))][middles[sizes > 0]]
    return medians
