"""Looking for a lower point near one that meets the first-order conditions: a saddle, a plateau, or a noisy valley."""

import numpy as np

from fsqp._arrays import largest
from fsqp._numerics.interface.checking import only_checking
from fsqp._solver.loop.checks.negative_curvature import NegativeCurvatureSearch
from fsqp._solver.loop.checks.unexplored import unexplored
from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.noise_floor import remaining_reduction
from fsqp._solver.loop.sampler import Sampler
from fsqp._solver.loop.situation import Situation
from fsqp._solver.model.iterate import Direction

# A lower point counts if it gains this part of the acceptable error times the objective's scale.
WORTHWHILE = 0.1
# Under noise, the best remaining step is tried at these multiples of the differences' steps, until the objective
# changes by more than its noise.
RAY_LENGTHS = (1.0, 4.0, 16.0)
# Probe off bound i when H_ii h_i > 0.2 |lambda_i|, where h_i is the step of the differences,
WEAK_BOUND = 0.2
# at these multiples of h_i.
OFF_BOUND_LENGTHS = (1 / 4, 1 / 32)
# A run of more steps than this, or over more scales, may be following a valley that no single variable shows.
LONG_RUN_STEPS = 15
LONG_RUN_SCALES = 100.0
# Its last move of at least 0.2 scales is then repeated.
LAST_STRETCH = 0.2
# A run with no more iterates than this has seen next to nothing, and is searched thoroughly.
FEW_POINTS = 3


def along_best_step(situation: Situation, direction: Direction) -> Finding | None:
    """Under noise, a slope that one step of the differences cannot show may show over a longer move."""
    current = situation.current
    if not current.errors or not (step := remaining_reduction(situation.model, current, direction)[1]).any():
        return None
    search = search_around(situation, direction)
    lengths = current.errors.steps if current.errors.weighted else current.errors.curvature_lengths
    ray = step / largest(np.abs(step) / lengths) / current.scales
    for length in RAY_LENGTHS:
        rise = search.rise(length * ray)
        if rise is None or abs(rise) > search.noise:
            break
    return lower_point_finding(search)


def off_bounds(situation: Situation, direction: Direction) -> Finding | None:
    """A slope can change its sign within the step of a one-sided difference, as that of x log x does at 0."""
    current, errors = situation.current, situation.current.errors
    if not (errors and errors.weighted):
        return None
    search, multipliers = search_around(situation, direction), direction.multipliers[: current.x.size]
    slope_changes = errors.hessian(errors.weighted).diagonal() * errors.steps
    for variable in np.flatnonzero((multipliers != 0) & (slope_changes > WEAK_BOUND * np.abs(multipliers))):
        is_moved = np.arange(multipliers.size) == variable
        for length in OFF_BOUND_LENGTHS:
            search.rise(length * (-np.sign(multipliers) * errors.steps / current.scales * is_moved))
            if finding := lower_point_finding(search):
                return finding._replace(variables=is_moved)
    return None


def along_valley(situation: Situation, direction: Direction) -> Finding | None:
    """Under noise, go on the way that last led lower, and the way that a long run has come."""
    current, memory = situation.current, situation.memory
    if not current.errors:
        return None
    search, first = search_around(situation, direction), memory.first
    if memory.last_escape is not None:
        search.rise(memory.last_escape / current.factors / current.scales)
    ways = (current.x - np.array(memory.path) / current.factors) / current.scales
    long = np.flatnonzero(np.abs(ways).max(axis=1) > LAST_STRETCH)
    distance = largest(np.abs(current.user_x - first.user_x) / (first.scales * first.factors))
    if (len(ways) > LONG_RUN_STEPS or distance > LONG_RUN_SCALES) and long.size and not search.lower:
        search.rise(ways[long[-1]])
    return lower_point_finding(search)


def negative_curvature(situation: Situation, direction: Direction) -> Finding | None:
    """Search the directions in which no step has gone. The interior step searches with its own Hessian."""
    model, current, path = situation.model, situation.current, situation.memory.path
    if direction.find_lower:
        lower = direction.find_lower(situation.acceptable_change)
        return Finding(Cause.LOWER_POINT, current.objective - lower.objective, lower=lower) if lower else None
    if not (unknown := unexplored(model, current, direction, path, _keeps_published_end(situation))):
        return None
    search = search_around(situation, direction)
    # The sampler forgives errors at its own points; this covers the gradients that the search takes.
    with only_checking():
        search.search(unknown, is_thorough=len(path) <= (FEW_POINTS if unknown.is_suspect else 1))
    return lower_point_finding(search)


def _keeps_published_end(situation: Situation) -> bool:
    """The published results include points on a weakly active bound, and on a plateau. They must stay."""
    return situation.step.is_published and len(situation.memory.path) > 1 and not situation.model.uses_differences


def search_around(situation: Situation, direction: Direction) -> NegativeCurvatureSearch:
    sampler, worthwhile = (
        Sampler(situation.model, situation.current, direction),
        WORTHWHILE * situation.acceptable_change,
    )
    follows_slight_falls = not _keeps_published_end(situation)
    return NegativeCurvatureSearch(sampler, direction, situation.objective_scale, worthwhile, follows_slight_falls)


def lower_point_finding(search: NegativeCurvatureSearch) -> Finding | None:
    """The size is the gain."""
    return search.lower and Finding(Cause.LOWER_POINT, -search.lower.merit_rise, lower=search.lower)
