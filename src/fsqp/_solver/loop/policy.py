"""The checks in their order, and the one table from a finding or a stall to its remedies, the mildest first."""

from collections.abc import Callable
from enum import Enum, Flag, auto
from typing import NamedTuple

from fsqp._solver.loop import remedies
from fsqp._solver.loop.checks import derivatives, ending, lower_point, variation
from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.restarts import Restart
from fsqp._solver.loop.situation import Situation
from fsqp._solver.model.iterate import Direction
from fsqp._solver.model.model import Model


class Runs(Flag):
    """What needs dense QPs is for dense runs only."""

    DENSE = auto()
    SPARSE = auto()
    ALL = DENSE | SPARSE

    def includes(self, model: Model) -> bool:
        return (Runs.SPARSE if model.is_sparse else Runs.DENSE) in self


class Hessian(Enum):
    """What becomes of the step's Hessian. One from another scaling, or from before noise was found, is never kept."""

    FRESH = auto()
    # A fresh one with which the first step is one scale long.
    SCALED = auto()
    KEPT = auto()
    # It takes many steps to learn under noise, and the interior step would lose its multipliers with it.
    KEPT_IF_COSTLY = auto()


class Check(NamedTuple):
    find: Callable[[Situation, Direction], Finding | None]
    runs: Runs = Runs.ALL
    # Whether it could object at the same point for ever, so that it is asked there only `MAX_REVIEWS` times.
    is_limited: bool = False
    # Whether phase 1 needs it too, before it may say that the violation is least here.
    in_phase_1: bool = False


class Remedy(NamedTuple):
    apply: Callable[[Situation, Finding], Restart | None]
    runs: Runs = Runs.ALL
    hessian: Hessian = Hessian.FRESH


MAX_REVIEWS = 3

# For a point that would have a grade if it were exactly on its active rows.
CHECKS_BEFORE_GRADE = [Check(ending.near_equalities, Runs.DENSE), Check(ending.slack_in_active_rows, Runs.DENSE)]

CHECKS = [
    Check(derivatives.patterns),
    Check(variation.objective_variation, in_phase_1=True),
    Check(variation.variable_lengths, Runs.DENSE, in_phase_1=True),
    Check(derivatives.noise, Runs.SPARSE, is_limited=True),
    Check(derivatives.long_scales, is_limited=True),
    Check(derivatives.scales_short_for_noise, Runs.DENSE, is_limited=True, in_phase_1=True),
    Check(derivatives.noise, Runs.DENSE, is_limited=True),
    Check(derivatives.uncertain_slopes, Runs.DENSE, is_limited=True),
    Check(derivatives.false_zeros, Runs.DENSE, is_limited=True),
    Check(derivatives.truncation, Runs.DENSE),
    Check(derivatives.kink, Runs.DENSE),
    Check(lower_point.along_best_step, Runs.DENSE, in_phase_1=True),
    Check(lower_point.off_bounds, Runs.DENSE),
    Check(lower_point.along_valley, Runs.DENSE),
    Check(lower_point.negative_curvature),
]

REMEDIES = {
    # Each of these is tried once, until the run has made progress.
    Cause.STALL: [
        Remedy(remedies.return_to_best, Runs.DENSE),
        Remedy(remedies.leave_published_step),
        Remedy(remedies.tighten_relaxation, Runs.DENSE),
        Remedy(remedies.measure_scales, Runs.SPARSE, Hessian.KEPT),
        Remedy(remedies.central_differences, hessian=Hessian.KEPT),
        Remedy(remedies.fresh_hessian, Runs.DENSE),
        Remedy(remedies.measure_scales, Runs.DENSE, Hessian.SCALED),
        Remedy(remedies.measure_noise),
        Remedy(remedies.shorten_differences),
        Remedy(remedies.fresh_hessian, Runs.SPARSE),
        Remedy(remedies.guess_scales_again, Runs.DENSE, Hessian.SCALED),
        Remedy(remedies.jump_for_equalities, Runs.DENSE),
        Remedy(remedies.restart_beside_kink, Runs.DENSE),
        Remedy(remedies.leave_interior_step, Runs.SPARSE),
    ],
    Cause.NEAR_EQUALITIES: [Remedy(remedies.onto_equalities, hessian=Hessian.KEPT)],
    Cause.SLACK: [Remedy(remedies.onto_active_rows, hessian=Hessian.KEPT)],
    Cause.PATTERN_IN_DOUBT: [Remedy(remedies.complete_patterns, hessian=Hessian.KEPT_IF_COSTLY)],
    Cause.VARIATION_SEEN: [Remedy(remedies.take_in_variation, hessian=Hessian.KEPT)],
    Cause.SCALES_IN_DOUBT: [Remedy(remedies.measure_scales, hessian=Hessian.KEPT_IF_COSTLY)],
    Cause.SCALES_SHORT_FOR_NOISE: [Remedy(remedies.lengthen_scales, hessian=Hessian.KEPT_IF_COSTLY)],
    Cause.NOISE_IN_DOUBT: [Remedy(remedies.measure_noise, hessian=Hessian.KEPT_IF_COSTLY)],
    Cause.UNCERTAIN_SLOPES: [Remedy(remedies.widen_differences, hessian=Hessian.KEPT_IF_COSTLY)],
    Cause.TRUNCATION: [Remedy(remedies.central_differences, hessian=Hessian.KEPT)],
    Cause.KINK: [Remedy(remedies.restart_beside_kink)],
    Cause.LOWER_POINT: [Remedy(remedies.move_to_lower_point)],
}

# Any other finding is only a doubt, which is settled if its remedies change nothing.
RULE_OUT_A_GRADE = {Cause.KINK}
