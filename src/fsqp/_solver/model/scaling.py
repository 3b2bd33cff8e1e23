"""Finding the variables' units, so that the steps may take them to be of order 1."""

import numpy as np

from fsqp._arrays import TINY, Array, largest, norm, sizes_of
from fsqp._solver.derivatives.noisy_differences import LONGEST
from fsqp._solver.evaluation.scaled_region import powers_of_two
from fsqp._solver.interface.region import Region
from fsqp._solver.model.iterate import NOISE_BOUND, Iterate
from fsqp._solver.model.model import Model

# While every size is within this factor of 1, the user's own variables serve. The wider one lets textbook problems
# keep the published iterates.
ORDINARY = 50.0
ORDINARY_WHEN_PUBLISHED = 2e3
# A variable whose whole unit changes no function by this part is a stand-in for 0, such as 1e-10. Its unit grows
# by up to the inverse at a time, and at most to 1.
INERT = 2.0**-10
ALIKE = 50.0
# A unit is too large if it changes the objective by this many times its size.
STEEP = 1e5
MAX_REVISIONS = 6
# Under noise: a unit grows if the step should be this many times longer, by at most so much at a time. It stays below
# 1, or below the last where x0 was 0.
FAINT = 3.0
ENLARGEMENT = 30.0
LARGEST_GUESS = 1e6
# Beyond this, products of units would overflow.
EXTREME = 1e50


def first_units(region: Region, x0: Array, typical: Array | None, ordinary: float) -> Array | None:
    """From x0, which is the user's only word on the sizes; where that is 0, from the bounds and the linear rows."""
    inside = region.clip(x0)
    listed = list(map(abs, inside.tolist() + x0.tolist()))
    if typical is None and 1 / ordinary < min(listed) <= max(listed) < ordinary:
        return None
    inside = np.abs(inside)
    sizes = inside * (x0 != 0) if typical is None else np.abs(typical)
    widths = region.upper - region.lower
    is_unknown = sizes == 0
    if is_unknown.any():
        sizes = np.where(is_unknown, np.maximum(np.minimum(_sizes_from_rows(region, sizes), widths), inside), sizes)
    sizes[widths == 0] = 1.0
    is_ordinary = 1 / ordinary < sizes.min() <= sizes.max() < ordinary
    return None if is_ordinary and typical is None else np.clip(sizes, 1 / EXTREME, EXTREME)


def _sizes_from_rows(region: Region, known: Array) -> Array:
    """The least size at which a variable would weigh as much as the rest of a linear row; 1 if there is none."""
    limits = np.abs(np.nan_to_num([region.row_lower, region.row_upper], posinf=0.0, neginf=0.0)).max(axis=0)
    entries = np.abs(region.matrix)
    rests = np.maximum(limits, (entries * known).max(axis=1))
    sizes = np.where(entries * rests[:, None] > 0, rests[:, None] / entries, np.inf).min(axis=0, initial=np.inf)
    return np.where(np.isfinite(sizes), sizes, 1.0)


def revised(model: Model, current: Iterate, floor: float = 1.0, is_start: bool = True) -> Iterate:
    """The iterate in units that its gradients bear out. An objective counts as at least ``floor`` in size."""
    may_grow = is_start
    for _ in range(MAX_REVISIONS):
        factors = _shrinkage(current, floor)
        may_grow &= factors is None
        if may_grow and current.units is not None:
            factors = _growth(model, current, current.units)
        if factors is None or (again := in_units(model, current, factors)) is current:
            break
        current, may_grow = again, may_grow and largest(factors) >= 1 / INERT
    # At the start, a variable may be idle only because others are still 0.
    return enlarged(model, current, 1.0 if is_start else LARGEST_GUESS)


def enlarged(model: Model, current: Iterate, largest_guess: float) -> Iterate:
    """The iterate in larger units, where noise hides what a variable does within its present one."""
    region = model.region
    for _ in range(MAX_REVISIONS if current.errors and model.uses_differences else 0):
        if not current.errors or model.derivatives.noisy.lengths is None:
            break
        sizes = sizes_of(current.x)
        largest_units = region.from_user(np.where(region.is_guessed, largest_guess, np.ones(sizes.size)))
        room = np.minimum(largest_units, region.upper - region.lower) / sizes
        factors = np.minimum(np.minimum(model.derivatives.noisy.shortfall, room), ENLARGEMENT)
        is_faint = (factors > FAINT) & (current.errors.steps > 0.5 * LONGEST * sizes)
        if (
            not is_faint.any()
            or (again := in_units(model, current, np.where(is_faint, factors * sizes, 1.0))) is current
        ):
            break
        current = again
    return current


def in_units(model: Model, current: Iterate, factors: Array) -> Iterate:
    """The iterate after the units were multiplied by ``factors``, unless its gradients are then not finite."""
    factors = powers_of_two(factors)
    if (factors == 1).all():
        return current
    model.rescale(factors)
    # Differences bear a step that is somewhat too short, but not one that is too long or that noise has spoilt.
    if not model.uses_differences or (
        current.errors is None and 1 / ALIKE <= factors.min() <= factors.max() < 1 / INERT
    ):
        gradients = current.objective_gradients * factors, current.constraint_gradients * factors
        return model.again(current, gradients) or current
    if again := model.again(current):
        return again
    model.rescale(1 / factors)
    return current


def _shrinkage(current: Iterate, floor: float) -> Array | None:
    gradient = current.objective_gradients[current.objectives.argmax()]
    if norm(gradient) <= STEEP * floor:
        return None
    slopes, sizes = np.abs(gradient), np.abs(current.x)
    steepest = largest(slopes)
    size = max(abs(current.objective), largest(slopes * sizes), floor)
    if not STEEP * size < steepest < EXTREME * size:
        return None
    return np.where(slopes > STEEP * size, np.maximum(size / slopes, sizes), 1.0)


def _growth(model: Model, current: Iterate, units: Array) -> Array:
    """A start may be near 0 by chance. So a unit grows until its variable weighs as much as the others in some row."""
    region, sizes = model.region, sizes_of(current.x)
    rows = np.abs(np.concatenate((current.objective_gradients, current.constraint_gradients, region.matrix)))
    if errors := current.errors:
        noise = np.concatenate((errors.objectives, errors.constraints, np.zeros(len(region.matrix))))
        rows = np.maximum(rows - NOISE_BOUND * noise[:, None] / errors.steps, 0.0)
    rows *= sizes
    values = np.concatenate((current.objectives, current.constraints, region.matrix.dot(current.x)))
    shares = (rows / (np.maximum(rows.max(axis=1), INERT * np.abs(values)) + TINY)[:, None]).max(axis=0)
    if model.goal == 0 and shares.any():
        # The objective may yet speak for a variable that no constraint knows.
        shares[shares == 0] = 1.0
    usual = max(1.0, float(np.median(units)))
    room = np.minimum(usual / units, region.upper - region.lower)
    factors = np.maximum(np.minimum(1 / np.maximum(shares, INERT), room), 1.0)
    # Units that differ little are made equal, since the user's own metric is then the better guess.
    wanted = units * factors
    middle = float(np.median(wanted))
    if 1 / ALIKE < middle < ALIKE:
        middle = 1.0
    if (wanted < region.ordinary * middle).all() and (wanted > middle / region.ordinary).all():
        return middle / units
    return factors
