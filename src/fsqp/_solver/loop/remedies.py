"""Each repair, once. A remedy returns where to go on from, or None if it does not apply or has changed nothing."""

from typing import Any

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._numerics.derivatives.noise import AGREEMENT, HARMLESS
from fsqp._numerics.derivatives.provider import SCALE_MISMATCH
from fsqp._numerics.interface.checking import only_checking
from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.noise_floor import short_line
from fsqp._solver.loop.restarts import Restart, restart_points
from fsqp._solver.loop.sampler import Sample, Sampler
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.termination import LAST_ACCEPTABLE, closing_limit
from fsqp._solver.loop.variation import Variation, curvature_variation, least_curvatures
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.kinks import find_kink
from fsqp._solver.model.model import Model
from fsqp._solver.model.no_interior import Inequalities
from fsqp._solver.model.scaling import LARGEST_GUESS, enlarged, guessed_again, rescaled, with_measured_scales
from fsqp._solver.steps.newton import approach

# After a stall under noise, the steps of differences are multiplied by this, at most twice in a run.
SHORTENING = 0.25
# A run leaves a stationary point of the violation, or a kink, at most this many times each.
MAX_JUMPS = 4
# From a kink, runs start again 0.01 scales to each side.
KINK_OFFSET = 0.01
# The gradient that shows the curvatures is taken 1e-7 scales away.
CURVATURE_PROBE = 1e-7
# A lower point this many scales away shows that the scales were too short.
FAR_MOVE = 10.0
# Noise is measured along the move to a lower point, over at most 0.3 scales.
LONGEST_NOISE_LINE = 0.3


def return_to_best(situation: Situation, finding: Finding) -> Restart | None:
    """A search that may rise can stall above a point that it has passed. It then goes on from there, only down."""
    model, best = situation.model, situation.best
    if not (model.may_rise and best and situation.may_move) or best.violation_beyond_noise > model.tolerance:
        return None
    is_above = situation.current.objective - best.objective > situation.acceptable_change + best.noise_bound
    return Restart(best, model.setup._replace(may_rise=False)) if is_above else None


def leave_published_step(situation: Situation, finding: Finding) -> Restart | None:
    return Restart(situation.current) if situation.step.is_published else None


def leave_interior_step(situation: Situation, finding: Finding) -> Restart | None:
    """The dense steps have more ways out of a stall, and a problem that is small enough can afford them."""
    if not situation.model.may_turn_dense:
        return None
    dense = situation.model.as_dense(situation.options)
    return Restart(situation.current, dense.setup, dense, is_fresh_start=True)


def fresh_hessian(situation: Situation, finding: Finding) -> Restart | None:
    """Under noise, the other remedies bring a fresh Hessian with them."""
    return None if situation.current.errors else Restart(situation.current)


def tighten_relaxation(situation: Situation, finding: Finding) -> Restart | None:
    """Rows that were relaxed by their noise must come back within what that has since proved to be."""
    model, current = situation.model, situation.current
    if not (model.relaxation and (rows := Inequalities(model, current)).violation() > model.tolerance):
        return None
    tighter = model.relaxed(np.minimum(model.relaxation.amounts, rows.allowances()))
    inside = model.attempt(tighter, lambda: _feasible_iterate(model, current.x))
    return Restart(inside, is_fresh_start=True) if inside else None


def complete_patterns(situation: Situation, finding: Finding) -> Restart | None:
    model, current = situation.model, situation.current
    return Restart(current, model.setup) if model.derivatives.patterns.complete(model.site(current)) else None


def take_in_variation(situation: Situation, finding: Finding) -> Restart | None:
    """Grade the point again by what the probes have shown. A scale that has hidden a slope is made longer."""
    model, current, seen = situation.model, situation.current, finding.variation
    assert seen
    situation.memory.variation = seen
    if finding.variables is None or not finding.variables.any():
        return Restart(current)
    return Restart(rescaled(model, current, np.where(finding.variables, seen.lengths / current.factors, 1.0)))


def central_differences(situation: Situation, finding: Finding) -> Restart | None:
    """Near a solution, the error of a forward difference can outweigh the gradient."""
    return _differenced(situation, is_central=True) if situation.model.forward_differenced else None


def shorten_differences(situation: Situation, finding: Finding) -> Restart | None:
    """Steps that are long enough for the noise may be too long for a function that changes quickly."""
    shortening = situation.model.derivatives.differencing.shortening
    applies = situation.current.errors and situation.model.uses_differences and shortening >= SHORTENING
    return _differenced(situation, shortening=SHORTENING * shortening) if applies else None


def widen_differences(situation: Situation, finding: Finding) -> Restart:
    return _differenced(situation, wide=finding.variables)


def measure_scales(situation: Situation, finding: Finding) -> Restart | None:
    model, current = situation.model, situation.current
    # With exact gradients, the scales cannot be what keeps the equalities from being met.
    if situation.has_unmet_equalities and not model.uses_differences:
        return None
    if model.is_sparse and not model.uses_differences:
        return _measure_scales_by_gradient(situation)
    if finding.cause is not Cause.STALL:
        situation.memory.scales_measured_at = current.user_x
    has_changed = model.measure_scales(current, situation.objective_scale if finding.size is None else finding.size)
    situation.memory.has_met_roughness |= has_changed and finding.cause is Cause.STALL
    return Restart(with_measured_scales(model, current)) if has_changed else None


def _measure_scales_by_gradient(situation: Situation) -> Restart | None:
    """A large problem cannot afford probes of each variable. One more gradient bounds each curvature from below."""
    model, current = situation.model, situation.current
    if model.keep_feasible or current.objectives.size > 1:
        return None
    move, curvatures = model.region.generic_move(current.x, 0, CURVATURE_PROBE), np.zeros(current.x.size)
    with only_checking():
        there = model.gradients(current.x + move, current.objective_outputs, current.constraint_outputs)[0][0]
        curvatures = least_curvatures(move, there - current.leading_gradient)
    lengths = np.sqrt(situation.objective_scale / curvatures)
    if not (is_long := (lengths > 0) & (SCALE_MISMATCH * lengths < current.scales)).any():
        return None
    shorter = model.setup._replace(scaling=model.region.scaling.measured(current.x, lengths, is_long))
    if not (again := model.attempt(shorter, lambda: model.recompute_gradients(current))):
        return None
    situation.memory.variation = Variation(again, curvature_variation(again, curvatures), np.zeros(move.size))
    return Restart(again)


def lengthen_scales(situation: Situation, finding: Finding) -> Restart | None:
    again = enlarged(situation.model, situation.current, LARGEST_GUESS)
    return None if again is situation.current else Restart(again)


def guess_scales_again(situation: Situation, finding: Finding) -> Restart:
    return Restart(guessed_again(situation.model, situation.current))


def measure_noise(situation: Situation, finding: Finding) -> Restart | None:
    """The functions may be less precise here than was thought. After a stall even their rounding counts."""
    model, current, direction = situation.model, situation.current, situation.direction
    if finding.cause is not Cause.STALL and finding.variables is None:
        situation.memory.noise_measured_at = current.user_x
    # Only a short line tells whether the error shrinks with a value that is near 0.
    model.measure_noise(current, short_line(current), harmless=0.0 if finding.cause is Cause.STALL else HARMLESS)
    if not model.derivatives.is_noisy:
        return None
    if direction and (assumed := finding.size) is not None:
        again = model.recompute_gradients(current, (current.objective_gradients, current.constraint_gradients))
        if again is None or assumed / AGREEMENT <= direction.noise(again) <= AGREEMENT * assumed:
            return None
    return Restart(current, model.setup)


def onto_equalities(situation: Situation, finding: Finding) -> Restart | None:
    assert situation.direction
    return _onto_rows(situation, Sampler(situation.model, situation.current, situation.direction).on_equalities())


def onto_active_rows(situation: Situation, finding: Finding) -> Restart | None:
    assert situation.direction
    sampler = Sampler(situation.model, situation.current, situation.direction)
    return _onto_rows(situation, sampler.on_active_rows(situation.objective_scale, closing_limit(situation.options)))


def move_to_lower_point(situation: Situation, finding: Finding) -> Restart | None:
    """Go there, in scales that suit the move and any lengths that the check has found.

    If differences see no slope there, rounding hides it.
    """
    model, old, memory, lower = situation.model, situation.current, situation.memory, finding.lower
    if not isinstance(lower, Sample):
        return Restart(lower) if lower else None
    if finding.variables is not None:
        # With the same differences, the next step would go back to the bound.
        model.region.adopt(model.region.scaling.measured(lower.x, np.abs(lower.x - old.x), finding.variables))
    if not (new := model.iterate(lower.x, (lower.constraint_outputs, lower.objective_outputs))):
        return None
    # The earlier steps say nothing about the surroundings of the new point.
    memory.path.clear()
    memory.last_escape = new.user_x - old.user_x
    lengths = finding.variation.lengths / old.factors if finding.variation else 0.0
    factors = np.maximum(np.maximum(np.abs(new.x - old.x), lengths) / old.scales, 1.0)
    if largest(factors) > FAR_MOVE:
        new = rescaled(model, new, factors)
    move = memory.last_escape / new.factors
    if model.uses_differences and not new.errors and not new.objective_gradients.dot(move).any():
        length = largest(np.abs(move) / new.scales)
        model.measure_noise(new, min(length, LONGEST_NOISE_LINE), -move / length)
        new = model.recompute_gradients(new) or new
    return Restart(new)


def jump_for_equalities(situation: Situation, finding: Finding) -> Restart | None:
    """Leave a point where the violation of the equalities is stationary, for a feasible one nearby."""
    model, memory = situation.model, situation.memory
    if not (situation.has_unmet_equalities and situation.may_move):
        return None
    for x in restart_points(model.region, situation.current.x, memory.jumps, MAX_JUMPS):
        memory.jumps += 1
        if elsewhere := _feasible_iterate(model, x):
            return Restart(elsewhere, is_fresh_start=True)
    return None


def restart_beside_kink(situation: Situation, finding: Finding) -> Restart | None:
    """A kink stops the method whether or not it is a minimum. If it is none, one side or the other leads lower."""
    model, current, memory, scale = situation.model, situation.current, situation.memory, situation.objective_scale
    if situation.has_unmet_equalities or model.is_phase_1 or memory.kinks >= MAX_JUMPS:
        return None
    if not (scale and find_kink(model, current)):
        return None
    memory.kinks, memory.has_met_roughness = memory.kinks + 1, True
    # The kink may have set a tiny scale, over which the floor of a valley would seem level, and the runs would crawl.
    sizes = np.minimum(model.region.guessed_sizes(current.x)[0], 1 / current.factors)
    wider = rescaled(model, current, np.maximum(sizes / current.scales, 1.0))
    move, rises = model.region.generic_move(wider.x, memory.kinks, KINK_OFFSET) * wider.factors, []
    for start in (current.user_x + move, current.user_x - move):
        end = _run_from(situation, start)
        rises.append(np.inf if end is None else (end.objective - current.objective) / scale)
        if end and rises[-1] < -LAST_ACCEPTABLE and (lower := model.recompute_gradients(end)):
            return Restart(lower)
    # Those runs may have changed the scaling.
    setup = None if model.region.factors is current.factors else model.setup
    kink_rise = max(map(abs, rises)) if max(rises) <= LAST_ACCEPTABLE else None
    return Restart(current, setup, kink_rise=kink_rise) if setup or kink_rise is not None else None


def _onto_rows(situation: Situation, nearer: Iterate | None) -> Restart | None:
    """One such move is tried for each step."""
    situation.memory.steps_onto_rows = situation.steps + (nearer is not None)
    return Restart(nearer) if nearer else None


def _differenced(situation: Situation, **changes: Any) -> Restart:
    setup = situation.model.setup
    return Restart(situation.current, setup._replace(differencing=setup.differencing._replace(**changes)))


def _run_from(situation: Situation, user_x: Array) -> Iterate | None:
    """The end of a quiet run, if it meets the equalities. The functions need have no value where it goes."""
    model, end = situation.model, None
    with only_checking():
        x = model.region.admit(model.region.from_user(user_x))
        start = None if x is None else _feasible_iterate(model, x)
        end = start and situation.quiet_run(start)
    return end if end and end.violation_beyond_noise <= model.tolerance else None


def _feasible_iterate(model: Model, x: Array) -> Iterate | None:
    """The iterate at x, or at a point near it that meets the inequalities."""
    if not model.inequalities:
        return model.iterate(x)
    search = model.violation_model()
    end = approach(search, search.iterate(x))
    return model.iterate(end.x) if end and search.is_at_goal(end) else None
