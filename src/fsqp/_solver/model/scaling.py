"""Choosing the scaling, so that the steps may take every variable's scale to be about 1.

The first guess at a scale is the variable's size in x0. The gradients may show that a guess is too small, and give
reason to measure one that is too large.
"""

from functools import partial

import numpy as np

from fsqp._arrays import TINY, Array, largest
from fsqp._matrices import times_columns
from fsqp._numerics.derivatives.noisy_differences import LONGEST_STEP
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.evaluation.scaling import Scaling, powers_of_two
from fsqp._numerics.interface.problem import Method
from fsqp._solver.model.iterate import NOISE_BOUND, Iterate
from fsqp._solver.model.model import Model

# While every guess is within this factor of 1, the user's own variables serve.
ORDINARY = 50.0
# For the published steps the factor is wider, so that textbook problems keep the published iterates.
ORDINARY_WHEN_PUBLISHED = 2e3
# A variable whose whole scale changes no function by this part of its size is taken for a stand-in for 0, as 1e-10
# often is. Its scale grows by up to the inverse at a time, and at most to 1.
NEGLIGIBLE_CHANGE = 2.0**-10
# The scales are measured if the objective's slope over one of them is this many times the objective's size.
STEEP = 1e3
MAX_REVISIONS = 6
# Under noise, a scale grows if its differences call for a step this many times longer than it allows.
SHORT_OF_STEP = 3.0
# It then grows by at most this factor at a time.
ENLARGEMENT = 30.0
# The scale of a variable that starts at 0 grows to at most this.
LARGEST_GUESS = 1e6
# Beyond this, products of scales would overflow.
EXTREME = 1e50


def guess_scales(region: ScaledRegion, x0: Array, typical: Array | None, method: Method) -> Scaling:
    """A scaling by the sizes in x0; where that is 0, by what the bounds and the linear rows suggest."""
    inside, ordinary = region.clip(x0), _ordinary(method)
    sizes = np.abs(inside) * (x0 != 0) if typical is None else np.abs(typical)
    widths = region.upper - region.lower
    if (is_unknown := sizes == 0).any():
        suggested = np.maximum(np.minimum(_sizes_from_rows(region, sizes), widths), np.abs(inside))
        sizes = np.where(is_unknown, suggested, sizes)
    # In a box that is narrow for its distance from 0, that distance says nothing of the scale.
    is_far = ORDINARY * widths < np.abs(inside)
    scaling = region.scaling._replace(origin=np.where(is_far, inside, 0.0), is_measured=is_far & (widths > 0))
    sizes = np.where(widths == 0, 1.0, np.where(is_far, np.minimum(widths, sizes), sizes))
    if typical is not None or not 1 / ordinary < sizes.min() <= sizes.max() < ordinary:
        scaling = scaling.times(np.clip(sizes, 1 / EXTREME, EXTREME))
    return scaling._replace(lengths=np.where(scaling.is_measured, np.minimum(widths / scaling.factors, 1.0), 1.0))


def scale_by_narrow_boxes(region: ScaledRegion, x0: Array) -> Scaling:
    """For sparse differences: a variable whose box is far narrower than max(1, |x|) gets its width as its scale."""
    inside, widths = region.clip(x0), region.upper - region.lower
    is_narrow = (widths > 0) & (ORDINARY * widths < region.scales(inside))
    return region.scaling.measured(inside, widths, is_narrow) if is_narrow.any() else region.scaling


def _ordinary(method: Method) -> float:
    return ORDINARY if method is Method.CORRECTED else ORDINARY_WHEN_PUBLISHED


def _sizes_from_rows(region: ScaledRegion, known: Array) -> Array:
    """The least size at which a variable would weigh as much as the rest of a linear row; 1 if there is none."""
    limits = np.abs(np.nan_to_num([region.row_lower, region.row_upper], posinf=0.0, neginf=0.0)).max(axis=0)
    entries = np.abs(region.matrix)
    rests = np.maximum(limits, (entries * known).max(axis=1))
    sizes = np.where(entries * rests[:, None] > 0, rests[:, None] / entries, np.inf).min(axis=0, initial=np.inf)
    return np.where(np.isfinite(sizes), sizes, 1.0)


def revised_at_start(model: Model, first: Iterate, method: Method) -> Iterate:
    """The first iterate, in a scaling that its gradients bear out."""
    # In phase 1 the objective is a violation, which may be small beside any slope. Only differences need care there.
    if is_steep(first, 1.0) and (model.uses_differences or not model.is_phase_1):
        model.derivatives.measure_scales(model.site(first))
    current = with_measured_scales(model, first)
    for _ in range(MAX_REVISIONS if (current.factors != 1).any() else 0):
        factors = _growth(model, current, _ordinary(method))
        current = rescaled(model, current, factors)
        if largest(factors) < 1 / NEGLIGIBLE_CHANGE:
            break
    # A variable may have no effect yet only because others are still 0, so no scale grows beyond 1 here.
    return enlarged(model, current, 1.0)


def is_steep(current: Iterate, least_size: float) -> bool:
    """Whether the objective's slope suggests that a scale is far too long."""
    slopes = np.abs(current.leading_gradient) * current.scales
    return largest(slopes) > STEEP * max(abs(current.objective), least_size)


def with_measured_scales(model: Model, current: Iterate, is_first: bool = False) -> Iterate:
    """The iterate in a scaling that takes in any scales that were measured since the last one was chosen.

    Once an interior step has started, only the gradients are taken again. Newton's steps do not depend on the scaling,
    and to change it would cost them their multipliers.
    """
    if not model.region.scaling.has_new_scales:
        return current
    model.region.adopt(model.region.scaling._replace(has_new_scales=False))
    if model.is_sparse and not is_first:
        return model.recompute_gradients(current) or current
    return rescaled(model, current, model.region.scales(current.x))


def guessed_again(model: Model, current: Iterate) -> Iterate:
    """The iterate with each variable that was never measured scaled by its size here or in x0.

    One that started at 0 gets the move that would meet an equality, if that is longer.
    """
    region = model.region
    sizes = np.maximum(np.abs(region.from_user(np.where(region.has_no_hint, 1.0, region.hints))), np.abs(current.x))
    if current.violation_beyond_noise > model.tolerance:
        rows = slice(model.inequalities, None)
        needed = np.abs(current.constraints[rows, None] / current.constraint_gradients[rows])
        nearest = np.nan_to_num(needed, nan=np.inf, posinf=np.inf).min(axis=0)
        sizes = np.where(region.has_no_hint & (nearest < LARGEST_GUESS), np.maximum(sizes, nearest), sizes)
    return enlarged(
        model, rescaled(model, current, np.where(region.scaling.is_measured, current.scales, sizes)), LARGEST_GUESS
    )


def enlarged(model: Model, current: Iterate, largest_guess: float) -> Iterate:
    """The iterate with larger scales for the variables whose effect within the present ones is lost in the noise."""
    for _ in range(MAX_REVISIONS):
        if (again := rescaled(model, current, growth_for_noise(model, current, largest_guess))) is current:
            break
        current = again
    return current


def growth_for_noise(model: Model, current: Iterate, largest_guess: float) -> Array:
    """The factors for one round of that."""
    region, noisy = model.region, model.derivatives.noisy
    if not (model.uses_differences and current.errors) or noisy.lengths is None:
        return np.ones(current.x.size)
    ceilings = region.from_user(np.where(region.has_no_hint, largest_guess, np.maximum(np.abs(region.hints), 1.0)))
    # A scale that was measured beside a bound may be short because the function has a pole there.
    to_bound = np.minimum(current.x - region.lower, region.upper - current.x)
    widths = np.where(region.scaling.is_measured & (to_bound > 0), to_bound, region.upper - region.lower)
    room = np.minimum(ceilings, widths) / current.scales
    factors = np.minimum(np.minimum(noisy.shortfall, room), ENLARGEMENT)
    is_short = (factors > SHORT_OF_STEP) & (current.errors.steps > 0.5 * LONGEST_STEP * current.scales)
    return np.where(is_short, factors * current.scales, 1.0)


def rescaled(model: Model, current: Iterate, factors: Array) -> Iterate:
    """The iterate after the scaling was multiplied by ``factors``, unless its gradients are then not finite."""
    factors = powers_of_two(factors)
    if (factors == 1).all():
        return current
    scaling = model.region.scaling.times(factors)
    change = scaling.scales(current.x / factors) * factors / current.scales
    # Differences bear a step that is up to 1000 times too short, but not one that is much too long, or noisy.
    is_usable = not model.uses_differences or (
        not current.errors and 1 / ORDINARY <= change.min() <= change.max() < 1e3
    )
    gradients = (
        times_columns(current.objective_gradients, factors),
        times_columns(current.constraint_gradients, factors),
    )
    model.derivatives.scales_changed(1 / change.min())
    recompute = partial(model.recompute_gradients, current, gradients if is_usable else None)
    return model.attempt(model.setup._replace(scaling=scaling), recompute) or current


def _growth(model: Model, current: Iterate, ordinary: float) -> Array:
    """A start may be near 0 by chance. So a scale grows until its variable weighs as much as the others in some row."""
    region, scaling = model.region, current.factors
    rows = np.abs(np.concatenate((current.objective_gradients, current.constraint_gradients, region.matrix)))
    if errors := current.errors:
        noise = np.concatenate((errors.objectives, errors.constraints, np.zeros(len(region.matrix))))
        rows = np.maximum(rows - NOISE_BOUND * noise[:, None] / errors.steps, 0.0)
    rows *= current.scales
    values = np.concatenate((current.objectives, current.constraints, region.matrix.dot(current.x)))
    shares = (rows / (np.maximum(rows.max(axis=1), NEGLIGIBLE_CHANGE * np.abs(values)) + TINY)[:, None]).max(axis=0)
    if model.is_phase_1 and shares.any():
        # In phase 1, keep the scale of a variable that appears in no constraint.
        shares[shares == 0] = 1.0
    shares[region.scaling.is_measured] = 1.0
    room = np.minimum(max(1.0, float(np.median(scaling))) / scaling, region.upper - region.lower)
    factors = np.maximum(np.minimum(1 / np.maximum(shares, NEGLIGIBLE_CHANGE), room), 1.0)
    # Guesses that differ little are made equal, since the user's own metric is then the better one.
    wanted = scaling * factors
    middle = float(np.median(wanted))
    if 1 / ORDINARY < middle < ORDINARY:
        middle = 1.0
    is_alike = (wanted < ordinary * middle).all() and (wanted > middle / ordinary).all()
    return middle / scaling if is_alike and not region.scaling.is_measured.any() else factors
