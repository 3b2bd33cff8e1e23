"""Checks of how the steps have ended."""

import numpy as np

from fsqp._arrays import norm
from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.termination import closing_limit, stopping_limit
from fsqp._solver.model.iterate import NOISE_BOUND, Direction

# An equality is near if |h_j| <= 0.01 sum_i |dh_j/dx_i| step_i, beyond its noise. The steps are the differences'.
NEAR_EQUALITY = 0.01


def near_equalities(situation: Situation, direction: Direction) -> Finding | None:
    """Under noise, full steps keep disturbing equalities that a very short one would meet. The size is sum |h|."""
    model, current = situation.model, situation.current
    if not current.errors or current.violation <= model.tolerance:
        return None
    rows = slice(model.inequalities, None)
    reach = NEAR_EQUALITY * np.abs(current.constraint_gradients[rows]).dot(current.errors.steps)
    is_near = (np.abs(current.constraints[rows]) <= reach + NOISE_BOUND * current.errors.constraints[rows]).all()
    is_due = is_near and situation.may_move and situation.steps != situation.memory.steps_onto_rows
    return Finding(Cause.NEAR_EQUALITIES, current.violation) if is_due else None


def slack_in_active_rows(situation: Situation, direction: Direction) -> Finding | None:
    """At a stationary point, one short move takes up what the active rows are off by. The size is the complementarity.

    The objective's error is linear in that slack, and with differences the move spares a gradient. The published steps
    keep their own end, where the slack is within the step tolerance.
    """
    model, current, certificate, options = situation.model, situation.current, situation.certificate, situation.options
    assert certificate
    if situation.step.is_published:
        within_short_step = options.step_tolerance * norm(
            direction.weights @ abs(current.objective_gradients) / current.factors
        )
        if (
            certificate.step_norm <= options.step_tolerance
            or certificate.complementarity * certificate.scale <= within_short_step
        ):
            return None
    if current.errors or not situation.may_move or situation.steps == situation.memory.steps_onto_rows:
        return None
    is_open = certificate.complementarity > closing_limit(options) or (
        situation.has_unmet_equalities and model.uses_differences
    )
    is_due = is_open and certificate.error <= stopping_limit(options, model.uses_differences)
    return Finding(Cause.SLACK, certificate.complementarity) if is_due and certificate.kink_rise is None else None
