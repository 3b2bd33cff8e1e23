"""Choosing the scaling, so that the steps may take every variable's scale to be about 1.

The first guess at a scale is the variable's size in x0. The gradients may show that a guess is too small, and give
reason to measure one that is too large.
"""

from functools import partial

import numpy as np

from fsqp._arrays import TINY, Array, Mask, largest
from fsqp._matrices import times_columns
from fsqp._numerics.derivatives.lengths import probe_lengths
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
# A variable whose slope times its scale is below this part of every row's size may be tiny by chance, as 1e-10 often
# stands in for 0. Probes then find the move that changes the rows by a hundredth. Its scale grows at most to 1.
NEGLIGIBLE_CHANGE = 2.0**-10
VISIBLE_PART = 0.01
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
    sizes, is_far = region.guessed_sizes(inside, ordinary)
    sizes, widths = sizes * (is_far | (x0 != 0)), region.upper - region.lower
    if typical is not None:
        sizes = np.where(is_far, np.minimum(np.abs(typical), widths), np.abs(typical))
    if (is_unknown := sizes == 0).any():
        suggested = np.maximum(np.minimum(_sizes_from_rows(region, sizes), widths), np.abs(inside))
        sizes = np.where(is_unknown, suggested, sizes)
    sizes, is_narrow = np.where(widths == 0, 1.0, sizes), is_far & (sizes == widths) & (widths > 0)
    scaling = region.scaling._replace(origin=np.where(is_far, inside, 0.0), is_measured=is_narrow)
    if typical is not None or not 1 / ordinary < sizes.min() <= sizes.max() < ordinary:
        scaling = scaling.times(np.clip(sizes, 1 / EXTREME, EXTREME))
    return scaling._replace(lengths=np.where(is_narrow, np.minimum(widths / scaling.factors, 1.0), 1.0))


def scales_from_bounds(region: ScaledRegion, x0: Array) -> Scaling:
    """The same guess for sparse differences. Their least scale stays 1, unless the bounds call for less."""
    inside, widths = region.clip(x0), region.upper - region.lower
    sizes, is_far = region.guessed_sizes(inside, ratio=np.inf, least_size=1.0)
    is_far &= widths > 0
    return region.scaling.measured(inside, sizes, is_far) if is_far.any() else region.scaling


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
    if (current.factors != 1).any():
        current = rescaled(model, current, _growth(model, current, _ordinary(method)))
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
    scales = model.region.scales(current.x)
    if (again := rescaled(model, current, scales)) is current and (scales != current.scales).any():
        # The new scales are near 1, so only the differences change.
        return model.recompute_gradients(current) or current
    return again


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
    # The scale of a variable that starts at 0 may be far too long, so it makes no row larger than its value or 1.
    is_known = ~region.has_no_hint | region.scaling.is_measured
    sizes = np.maximum((rows * is_known).max(axis=1), np.minimum(rows.max(axis=1), np.maximum(np.abs(values), 1.0)))
    sizes = np.maximum(sizes, NEGLIGIBLE_CHANGE * np.abs(values))
    shares = (rows / (sizes + TINY)[:, None]).max(axis=0)
    shares[region.scaling.is_measured] = 1.0
    room = np.minimum(
        np.maximum(max(1.0, float(np.median(scaling))) / scaling, np.abs(current.x)), region.upper - region.lower
    )
    if (is_hidden := (shares < NEGLIGIBLE_CHANGE) & (room > 1 / NEGLIGIBLE_CHANGE)).any():
        lengths = _lengths_of_change(model, current, sizes, is_hidden)
        # In phase 1, keep the scale of a variable that appears in no constraint.
        shares[is_hidden] = np.where(model.is_phase_1 & (lengths == np.inf), 1.0, 1 / lengths)[is_hidden]
    factors = np.maximum(np.minimum(1 / shares, room), 1.0)
    # Guesses that differ little are made equal, since the user's own metric is then the better one.
    wanted = scaling * factors
    middle = float(np.median(wanted))
    if 1 / ORDINARY < middle < ORDINARY:
        middle = 1.0
    is_alike = (wanted < ordinary * middle).all() and (wanted > middle / ordinary).all()
    return middle / scaling if is_alike and not region.scaling.is_measured.any() else factors


def _lengths_of_change(model: Model, current: Iterate, sizes: Array, variables: Mask) -> Array:
    """How far each of these variables must move to change some row by a part of its size.

    Slopes do not tell, since differences over a tiny step show none, and there is none at a minimum.
    """
    count, site = current.objectives.size, model.site(current)
    sizes = sizes[: count + current.constraints.size]
    if errors := current.errors:
        sizes = np.maximum(sizes, np.append(errors.objectives, errors.constraints) / NEGLIGIBLE_CHANGE)
    # The signs keep the two rows of one output from cancelling.
    weights = np.divide(1.0, sizes, out=np.zeros(sizes.size), where=sizes > 0)
    weights *= np.sign(np.append(model.objectives.sign, model.constraints.sign))
    return (
        probe_lengths(
            model.region, site, site.output_weights(weights[:count], weights[count:]), variables, VISIBLE_PART, 0.0
        ).lengths
        / VISIBLE_PART**0.5
    )
