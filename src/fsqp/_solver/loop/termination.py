"""The one test for "solved": a pure function of a certificate, the options and the progress of the run."""

import math
from enum import IntEnum
from typing import NamedTuple

from fsqp._numerics.interface.problem import Options
from fsqp._numerics.interface.status import Grade
from fsqp._solver.loop.certificate import Certificate

# The objective's error is linear in the complementarity but quadratic in the stationarity. So while the steps still
# make progress, the complementarity must be within this part of the tolerance.
COMPLEMENTARITY_SHARE = 0.01
# An error is acceptable up to this many times the tolerance,
ACCEPTABLE_MULTIPLE = 100.0
# but to at least this, which forward differences can reach,
LEAST_ACCEPTABLE = 1e-6
# and to at most this, unless the tolerance itself is looser.
MOST_ACCEPTABLE = 1e-4
# The published test allows this much, as its published results need.
MOST_ACCEPTABLE_WHEN_PUBLISHED = 1e-3
# The least limit is this instead after the last recovery, or after a stall with a short d0.
LAST_ACCEPTABLE = 1e-5
# After a stall, a predicted reduction of up to this many times the noise is given up.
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
        is_last_chance = progress.pace is Pace.OUT_OF_RECOVERIES or (is_short and progress.pace is Pace.STALLED)
        if has_settled and certificate.error <= acceptable_error(options, is_last_chance):
            return Grade.ACCEPTABLE
        is_degenerate = progress.pace is Pace.OUT_OF_RECOVERIES and certificate.degenerate_error <= LAST_ACCEPTABLE
        if is_within_noise(certificate, progress.pace) or is_degenerate:
            return Grade.NOISE
    return Grade.RULE if _meets_users_rule(certificate, options, progress) else None


def acceptable_error(options: Options, is_last_chance: bool = False) -> float:
    least = LAST_ACCEPTABLE if is_last_chance else LEAST_ACCEPTABLE
    most = MOST_ACCEPTABLE if options.optimality_tolerance else MOST_ACCEPTABLE_WHEN_PUBLISHED
    return max(options.tolerance, min(ACCEPTABLE_MULTIPLE * options.tolerance, most), least)


def hopeless_stationarity(options: Options, pace: Pace) -> float:
    """Above this, a point of clean functions can get no grade."""
    has_rule = max(options.gradient_tolerance, options.objective_change, options.relative_objective_change) > 0
    return math.inf if has_rule or pace >= Pace.STALLED else acceptable_error(options)


def is_within_noise(certificate: Certificate, pace: Pace) -> bool:
    """Whether the decrease that is still predicted could not be told from the noise."""
    limit = STALLED_REDUCTION if pace >= Pace.STALLED else certificate.spurious_reduction_over_noise
    return certificate.reduction_over_noise <= limit and not certificate.is_x_too_coarse


def _meets_users_rule(certificate: Certificate, options: Options, progress: Progress) -> bool:
    """``gLgeps``, ``objeps`` and ``objrep`` ask for no proof of a solution."""
    if options.gradient_tolerance > 0 and certificate.gradient_norm <= options.gradient_tolerance:
        return True
    if (previous := progress.previous_objective) is None:
        return False
    allowed = max(options.objective_change, options.relative_objective_change * abs(previous))
    return allowed > 0 and abs(progress.objective - previous) <= allowed
