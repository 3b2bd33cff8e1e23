"""The one test for "solved": a pure function of a certificate, the options and the progress of the run."""

import math
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from fsqp._numerics.interface.problem import Options
from fsqp._numerics.interface.status import Grade
from fsqp._solver.loop.certificate import Certificate

# The objective's error is linear in the complementarity but quadratic in the stationarity. So while the steps still
# make progress, the complementarity must be within this part of the tolerance.
COMPLEMENTARITY_SHARE = 0.01
# An error is acceptable up to this many times the tolerance. With differences each further digit costs n evaluations.
ACCEPTABLE_MULTIPLE = 100.0
ACCEPTABLE_MULTIPLE_WITH_DIFFERENCES = 3000.0
# That limit is at least this, which forward differences can reach,
LEAST_ACCEPTABLE = 1e-6
# and at most this, unless the tolerance itself is looser.
MOST_ACCEPTABLE = 1e-4
# The published test allows this much, as its published results need.
MOST_ACCEPTABLE_WHEN_PUBLISHED = 1e-3
# The least limit is this instead where no step can do better.
LAST_ACCEPTABLE = 1e-5
# A run that can still go on ends only within a quarter of the limit, so that its answer passes with other multipliers.
STOPPING_MARGIN = 4.0
# A gain of 1e-9 V is worth a step, whatever the default tolerance, and a slack worth 3e-11 V is worth one evaluation.
WORTHWHILE_GAIN = 1e-9
WORTHWHILE_SLACK = 3e-11
# After a stall, and at the start, a predicted reduction of up to this many times the noise is given up.
STALLED_REDUCTION = 5.0


class Pace(IntEnum):
    """How the steps are faring, from well to not at all."""

    PROGRESSING = 0
    STAGNANT = 1
    STALLED = 2
    OUT_OF_RECOVERIES = 3


class Progress(NamedTuple):
    pace: Pace
    objective: float
    # That before the last step; None if no step has led here.
    previous_objective: float | None
    # Whether the run is still at its first point.
    is_at_start: bool = False


def grade(certificate: Certificate, options: Options, progress: Progress) -> Grade | None:
    """The grounds on which the point is a solution, or None if it is not one."""
    if not certificate.violation <= options.constraint_tolerance:
        return None
    is_short = certificate.step_norm <= options.step_tolerance
    has_settled = is_short or progress.pace >= Pace.STAGNANT
    if certificate.is_reliable:
        # The published test, which has no optimality tolerance, waits for a short d0.
        is_close = certificate.complementarity < COMPLEMENTARITY_SHARE * options.optimality_tolerance
        if certificate.error <= options.tolerance and (is_close or has_settled) and certificate.kink_rise is None:
            return Grade.OPTIMAL
        acceptable = partial(_acceptable_now, certificate, options, progress, is_short)
        # Differences blur the stationarity, but not the complementarity.
        is_complementary = certificate.kink_rise is not None or certificate.complementarity <= acceptable(False)
        if certificate.error <= acceptable(certificate.is_differenced) and is_complementary:
            return Grade.ACCEPTABLE
        is_degenerate = progress.pace is Pace.OUT_OF_RECOVERIES and certificate.degenerate_error <= LAST_ACCEPTABLE
        if is_within_noise(certificate, progress) or is_degenerate:
            return Grade.NOISE
    return Grade.RULE if _meets_users_rule(certificate, options, progress) else None


def _acceptable_now(
    certificate: Certificate, options: Options, progress: Progress, is_short: bool, is_blurred: bool
) -> float:
    """The verdict's limit is the same for every run. One that can still do better cheaply is held to a tighter one."""
    pace, limit = progress.pace, verdict_limit(options, is_blurred)
    if pace is Pace.OUT_OF_RECOVERIES or (is_short and pace is Pace.STALLED):
        return limit
    stopping = stopping_limit(options, is_blurred) if is_short or pace >= Pace.STAGNANT else 0.0
    is_answer = progress.is_at_start and certificate.complementarity <= max(
        closing_limit(options), worthwhile_gain(options)
    )
    if is_answer or (pace is Pace.STALLED and not certificate.is_forward_differenced):
        # A user who has asked for a far tighter tolerance gets every step and every remedy.
        return max(stopping, min(limit, ACCEPTABLE_MULTIPLE_WITH_DIFFERENCES * options.tolerance))
    return stopping or -math.inf


def verdict_limit(options: Options, is_differenced: bool) -> float:
    """No point with a larger error is a solution, except by its noise."""
    return max(options.tolerance, _multiple_of_tolerance(options, is_differenced), LAST_ACCEPTABLE)


def stopping_limit(options: Options, is_differenced: bool) -> float:
    """A run whose steps have settled ends within this error."""
    if not options.optimality_tolerance:
        return max(options.tolerance, _multiple_of_tolerance(options, is_differenced=False), LEAST_ACCEPTABLE)
    return max(options.tolerance, _multiple_of_tolerance(options, is_differenced) / STOPPING_MARGIN, LEAST_ACCEPTABLE)


def _multiple_of_tolerance(options: Options, is_differenced: bool) -> float:
    multiple = ACCEPTABLE_MULTIPLE_WITH_DIFFERENCES if is_differenced else ACCEPTABLE_MULTIPLE
    return min(
        multiple * options.tolerance,
        MOST_ACCEPTABLE if options.optimality_tolerance else MOST_ACCEPTABLE_WHEN_PUBLISHED,
    )


def acceptable_error(options: Options) -> float:
    """The part of V by which a check may find the objective too high."""
    return stopping_limit(options, is_differenced=False)


def worthwhile_gain(options: Options) -> float:
    """As a part of V. A loose tolerance t accepts a gain of t^2, which is what a stationarity of t leaves."""
    return max(options.tolerance**2, min(options.tolerance / 10, WORTHWHILE_GAIN))


def closing_limit(options: Options) -> float:
    return max(options.tolerance**2, WORTHWHILE_SLACK)


def hopeless_stationarity(options: Options, pace: Pace) -> float:
    """Above this, a point of clean functions can get no grade."""
    has_rule = max(options.gradient_tolerance, options.objective_change, options.relative_objective_change) > 0
    return math.inf if has_rule or pace >= Pace.STALLED else verdict_limit(options, is_differenced=True)


def is_within_noise(certificate: Certificate, progress: Progress) -> bool:
    """Whether the decrease that is still predicted could not be told from the noise."""
    limit = (
        STALLED_REDUCTION
        if progress.pace >= Pace.STALLED or progress.is_at_start
        else certificate.spurious_reduction_over_noise
    )
    return certificate.reduction_over_noise <= limit and not certificate.is_x_too_coarse


def _meets_users_rule(certificate: Certificate, options: Options, progress: Progress) -> bool:
    """``gLgeps``, ``objeps`` and ``objrep`` ask for no proof of a solution."""
    if options.gradient_tolerance > 0 and certificate.gradient_norm <= options.gradient_tolerance:
        return True
    if (previous := progress.previous_objective) is None:
        return False
    allowed = max(options.objective_change, options.relative_objective_change * abs(previous))
    return allowed > 0 and abs(progress.objective - previous) <= allowed
