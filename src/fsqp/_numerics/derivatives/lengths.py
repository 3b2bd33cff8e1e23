"""Finding how far each variable must move before the functions are seen to change."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import TINY, Array, Mask
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator, forgiving
from fsqp._numerics.evaluation.scaled_region import ScaledRegion

# The first move is 0.2 scales. The longest is 1e8 scales, or 1e8 of the user's units if that is more.
FIRST_LENGTH = 0.2
LONGEST_LENGTH = 1e8
# A move that changes too little is made 2 wanted / change times longer, as suits a straight line, within these limits.
LEAST_GROWTH, MOST_GROWTH = 4.0, 1e6
# One that changes 100 times too much is bisected, in the logarithm, until it is known to within a factor of 30.
OVERSHOOT = 100.0
PRECISION = 30.0
# A rise below 1e-6 of what is wanted may be noise that nobody has measured.
LEAST_RISE = 1e-6


class Lengths(NamedTuple):
    # The shortest move that was seen to change the sum by what was wanted. It is inf where no move has.
    lengths: Array
    # The move that lowered the sum most, and by how much. A move beyond a rise leads to another minimum: it is ignored.
    moves: Array
    falls: Array


def probe_lengths(
    region: ScaledRegion,
    site: Site,
    weights: dict[Evaluator, Array],
    variables: Mask,
    wanted: float,
    noise: float = np.inf,
    slopes: Array | None = None,
) -> Lengths:
    """Move each of these variables, to either side, until ``sum |weights * change in the outputs| >= wanted``.

    ``slopes`` are those of a further, linear term. A point where a function has no value counts as a change. Where the
    weighted sum rises to both sides by more than its ``noise``, a parabola through those points gives the length.
    """
    x, scales = site.x, region.scales(site.x)
    rooms = np.array([region.upper - x, x - region.lower])
    longest = np.minimum(LONGEST_LENGTH * np.maximum(scales, region.from_user(np.ones(x.size))), rooms.max(axis=0))
    # Each length lies between one that changed too little and one that changed enough.
    trials, short, long = np.minimum(FIRST_LENGTH * scales, longest), np.zeros(x.size), np.full(x.size, np.inf)
    moves, falls, has_risen = np.zeros(x.size), np.zeros(x.size), np.zeros((2, x.size), dtype=bool)
    pending, visible = variables & (longest > 0), max(noise, LEAST_RISE * wanted)
    while pending.any():
        changes, rises, steps = np.zeros(x.size), np.zeros((2, x.size)), np.minimum(trials, rooms) * [[1.0], [-1.0]]
        for side in range(2):
            chosen = pending & (changes < wanted) & (rooms[side] > np.maximum(short, trials / PRECISION))
            terms = _changes(region, site, weights, steps[side], chosen, slopes)
            rises[side, chosen] = terms.sum(axis=1)
            changes[chosen] = np.maximum(changes[chosen], np.nan_to_num(np.abs(terms).sum(axis=1), nan=np.inf))
            is_lower = (-rises[side] > falls) & ~has_risen[side]
            moves, falls = np.where(is_lower, steps[side], moves), np.where(is_lower, -rises[side], falls)
        has_risen |= (rises > visible) & (rises < OVERSHOOT * wanted)
        is_enough, is_bowl = changes >= wanted, (rises > visible).all(axis=0) & (changes < wanted)
        long, short = np.where(pending & is_enough, trials, long), np.where(pending & ~is_enough, trials, short)
        long = np.where(is_bowl, trials * np.sqrt(wanted / rises.mean(axis=0)), long)
        pending &= (short > 0) & (short < longest) & (long > PRECISION * short) & ~is_bowl
        pending &= ~is_enough | (changes >= OVERSHOOT * wanted)
        growth = np.clip(2 * wanted / (changes + TINY), LEAST_GROWTH, MOST_GROWTH)
        trials = np.where(long < np.inf, np.sqrt(short * long), np.minimum(growth * trials, longest))
    return Lengths(long, moves, falls)


def _changes(
    region: ScaledRegion, site: Site, weights: dict[Evaluator, Array], steps: Array, chosen: Mask, slopes: Array | None
) -> Array:
    """One row for each chosen variable, with the change in each weighted output that its step makes."""
    linear = (np.zeros(steps.size) if slopes is None else slopes * steps)[chosen, None]
    evaluators = [evaluator for evaluator in site.bases if weights[evaluator].any() and chosen.any()]
    points = region.clip(site.x + steps * (np.flatnonzero(chosen)[:, None] == np.arange(steps.size)))
    tables = zip(evaluators, forgiving(site.probe)(points, evaluators) if evaluators else (), strict=True)
    return np.hstack(
        [linear, *(np.where(weights[one], weights[one] * (table - site.bases[one]), 0) for one, table in tables)]
    )
