"""Confirming the sizes by which a point was graded: the objective's scale V, and each variable's length."""

from itertools import pairwise

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask
from fsqp._numerics.derivatives.lengths import Lengths, probe_lengths
from fsqp._solver.loop.checks.lower_point import lower_point_finding, search_around
from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.sampler import Sample, Sampler
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.termination import verdict_limit
from fsqp._solver.loop.variation import (
    REACH,
    Variation,
    curvature_variation,
    is_near,
    least_curvatures,
    slope_variation,
)
from fsqp._solver.model.iterate import NOISE_BOUND, Direction, Iterate
from fsqp._solver.model.model import Model

# A variable's length is the move that changes the Lagrangian's terms by V / 100, and by 100 times their noise.
VISIBLE_CHANGE = 0.01
VISIBLE_OVER_NOISE = 100.0
# V needs no probe if the slopes or the last steps show half of it.
CONFIRMED_PART = 0.5
# A differenced slope is evidence only beyond 1000 times its rounding, since the audit lets that much noise pass.
UNAUDITED_ROUNDINGS = 1e3
# With given gradients, one more of them is cheaper than single probes of more than this many variables.
MOST_SINGLE_PROBES = 2
# It is taken 0.03 scales away.
GRADIENT_PROBE = 0.03
# Equalities may leave little of a move. What is left still shows that the objective varies by at least so much.
LEAST_PART_OF_MOVE = 1e-4


def objective_variation(situation: Situation, direction: Direction) -> Finding | None:
    """The size is the variation, where that is less than V was taken to be."""
    model, current, seen = situation.model, situation.current, situation.memory.variation
    if seen and seen.holds_at(current):
        return None
    # The interior step has the Hessian at the point itself, so it needs no probe.
    curvatures = situation.step.hessian.diagonal() if model.is_sparse else _recent_curvatures(situation, direction)
    change = curvature_variation(current, curvatures)
    if max(change, slope_variation(current, direction)) >= CONFIRMED_PART * situation.objective_scale:
        return None
    if not model.is_sparse and (sample := _look_around(Sampler(model, current, direction), model, current, REACH)):
        change = max(change, abs(sample.rise), abs(sample.merit_rise))
    return Finding(Cause.VARIATION_SEEN, change, variation=Variation(current, change, np.zeros(current.x.size)))


def variable_lengths(situation: Situation, direction: Direction) -> Finding | None:
    """Probe each variable whose slope would not pass over the length on which the functions are known to change.

    Nothing is known of a variable with no slope and no curvature, and a difference over a short step may hide both.
    """
    if situation.certificate and situation.certificate.kink_rise is not None:
        # Slopes and multipliers mean nothing at a kink, and the runs from both sides have moved every variable.
        return None
    model, current, scale, seen = (
        situation.model,
        situation.current,
        situation.objective_scale,
        situation.memory.variation,
    )
    seen = seen if seen and seen.holds_at(current) else Variation(current, scale, np.zeros(current.x.size))
    # Phase 1 must remove all of its violation, so a length is one that changes that.
    size = max(scale, current.objective) if model.is_phase_1 else scale
    wanted = max(VISIBLE_CHANGE * size, VISIBLE_OVER_NOISE * direction.noise(current))
    curvatures = _recent_curvatures(situation, direction)
    is_doubtful = _is_doubtful(situation, direction, curvatures, wanted) & (seen.lengths == 0)
    sampler = Sampler(model, current, direction)
    are_many = not model.uses_differences and np.count_nonzero(is_doubtful) > MOST_SINGLE_PROBES
    sample = _look_around(sampler, model, current, GRADIENT_PROBE) if are_many else None
    if sample and (there := sampler.iterate(sample)):
        curvatures = least_curvatures(there.x - current.x, direction.gradient_change(current, there))
        is_doubtful &= _is_doubtful(situation, direction, curvatures, wanted)
    if not is_doubtful.any():
        return None
    site = model.site(current)
    weights = site.output_weights(direction.weights, direction.nonlinear_multipliers(current))
    of_linear_rows = direction.multipliers[current.x.size :][: len(model.region.matrix)] @ model.region.matrix
    found = probe_lengths(model.region, site, weights, is_doubtful, wanted, sampler.noise, of_linear_rows)
    # Where no move has changed the Lagrangian, or led lower, the variable passes as it is.
    lengths = np.where(found.lengths < np.inf, found.lengths, current.scales)
    is_short = is_doubtful & _fails(situation, direction, lengths)
    if finding := _lower_point(situation, direction, found):
        return finding._replace(variation=seen._replace(lengths=is_short * lengths * current.factors))
    variation = seen._replace(lengths=np.where(is_doubtful, lengths * current.factors, seen.lengths))
    return Finding(Cause.VARIATION_SEEN, variables=is_short, variation=variation)


def _lower_point(situation: Situation, direction: Direction, found: Lengths) -> Finding | None:
    """A move may lead lower although there is no slope, as from a plateau. It must do so within the constraints."""
    search, scales = search_around(situation, direction), situation.current.scales
    for variable in np.flatnonzero(found.falls > search.worthwhile):
        search.rise(found.moves * (np.arange(scales.size) == variable) / scales)
        if search.lower:
            break
    return lower_point_finding(search)


def _look_around(sampler: Sampler, model: Model, current: Iterate, length: float) -> Sample | None:
    move = model.region.generic_move(current.x, 0, length)
    return sampler.look(move) or sampler.look(-move) or sampler.look(move, LEAST_PART_OF_MOVE)


def _is_doubtful(situation: Situation, direction: Direction, curvatures: Array, wanted: float) -> Mask:
    """The known length is the least of the box's width, ``wanted / slope`` and ``sqrt(2 wanted / curvature)``."""
    model, current = situation.model, situation.current
    terms = direction.weights @ np.abs(current.objective_gradients)
    terms += np.abs(direction.multipliers[current.x.size :]) @ np.abs(_normals(model, current))
    slopes = np.maximum(terms - _significant_slopes(model, current, direction), 0.0)
    lengths = np.minimum(wanted / slopes, np.sqrt(2 * wanted / curvatures))
    return _fails(situation, direction, np.minimum(lengths, model.region.upper - model.region.lower))


def _fails(situation: Situation, direction: Direction, lengths: Array) -> Mask:
    """Whether a slope, with what its difference may hide, is too large over a length beyond its variable's scale."""
    model, current, n = situation.model, situation.current, situation.current.x.size
    limit = verdict_limit(situation.options, model.uses_differences)
    allowed, multipliers, normals = (
        limit * situation.objective_scale,
        direction.multipliers[n:],
        _normals(model, current),
    )
    # A multiplier whose row is worth less than the allowed error over all scales may as well be 0.
    is_kept = np.abs(multipliers) * (np.abs(normals) @ current.scales) > allowed
    without_others = direction.gradient + direction.multipliers[:n] + (multipliers * is_kept) @ normals
    hidden = np.maximum(_slope_errors(model, current, direction) - np.abs(direction.multipliers[:n]), 0.0)
    slopes = np.minimum(np.abs(direction.lagrangian_gradient), np.abs(without_others)) + hidden
    return (lengths > current.scales) & (slopes > limit * np.abs(direction.gradient)) & (slopes * lengths > allowed)


def _normals(model: Model, current: Iterate) -> Array:
    return np.concatenate((model.region.matrix, current.constraint_gradients))


def _slope_errors(model: Model, current: Iterate, direction: Direction) -> Array:
    """The error of the Lagrangian's value, over the step of each difference. It is 0 where gradients are given."""
    if not model.uses_differences:
        return np.zeros(current.x.size)
    if current.errors:
        return direction.noise(current) / current.errors.steps + TINY
    size = direction.weights @ np.abs(current.objectives) + np.abs(direction.gradient) @ np.abs(current.x)
    return (
        EPS * max(size, slope_variation(current, direction)) / model.derivatives.differences.lengths(current.x) + TINY
    )


def _significant_slopes(model: Model, current: Iterate, direction: Direction) -> Array:
    return (NOISE_BOUND if current.errors else UNAUDITED_ROUNDINGS) * _slope_errors(model, current, direction)


def _recent_curvatures(situation: Situation, direction: Direction) -> Array:
    """Lower bounds on the Lagrangian's diagonal curvature, from gradients that the run has taken near the point.

    They only spare probes that would show the same.
    """
    model, current = situation.model, situation.current
    if current.errors and current.errors.weighted and model.derivatives.noisy.lengths is not None:
        return model.derivatives.noisy.significant_curvatures
    curvatures, errors = np.zeros(current.x.size), _significant_slopes(model, current, direction)
    nearby = [one for one in situation.memory.recent if one.factors is current.factors and is_near(current, one.user_x)]
    for old, new in pairwise(nearby):
        change = direction.gradient_change(current, new) - direction.gradient_change(current, old)
        curvatures = np.maximum(curvatures, least_curvatures(new.x - old.x, change, errors))
    return curvatures
