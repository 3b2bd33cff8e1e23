"""How nearly an iterate meets the first-order conditions. Nothing here calls a function or changes any state."""

import math
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, largest
from fsqp._numerics.qp.minimax import solve_minimax
from fsqp._solver.loop.noise_floor import reduction_bound, remaining_reduction, spurious_reduction
from fsqp._solver.loop.variation import Variation, objective_scale, verdict_lengths
from fsqp._solver.model.iterate import NOISE_BOUND, Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.no_interior import Inequalities

# Distrust the multipliers when sum(|lambda| * noise(h)) exceeds this part of the objective's scale.
SUSPECT_NOISE = 1e-3
# At an interior point, distrust them when the rows' noise could explain this much stationarity.
SUSPECT_SLOPE = 1e-2
# An objective is near 0 if it is below this part of V.
NEAR_ZERO = 1e-5
# x is too coarse for the objective if its last bit changes that by this part of its scale.
COARSE = 1e-2


class Certificate(NamedTuple):
    """r is the Lagrangian's gradient, g the objective's, s the variables' lengths and V the objective's."""

    # Of all the user's own constraints, beyond what their noise or rounding explains.
    violation: float
    scale: float
    # max |r_i| s_i / max(|g_i| s_i, V). A steep variable excuses its own error only.
    stationarity: float = 0.0
    # What closing in on the active constraints and objectives would gain, over V.
    complementarity: float = 0.0
    # |g . d0| / V.
    predicted_reduction: float = 0.0
    # Those of d0 and r in the user's variables, for the user's own rules.
    step_norm: float = 0.0
    gradient_norm: float = 0.0
    # Whether any gradient is differenced, and whether central differences could still do better.
    is_differenced: bool = False
    is_forward_differenced: bool = False
    # The error against the equalities' largest multiplier, if a step would gain less than their tolerance is worth.
    degenerate_error: float = math.inf
    # What a step could still gain, and how much of that the gradients' errors explain, in multiples of the noise.
    reduction_over_noise: float = math.inf
    spurious_reduction_over_noise: float = 0.0
    # False where the multipliers only balance the noise in the constraints' gradients.
    is_reliable: bool = True
    is_x_too_coarse: bool = False
    # At a kink, where gradients prove nothing: how far above x the runs from both sides ended, over V.
    kink_rise: float | None = None

    @property
    def error(self) -> float:
        return max(self.stationarity, self.complementarity) if self.kink_rise is None else self.kink_rise


def certify(
    model: Model,
    current: Iterate,
    direction: Direction,
    seen: Variation | None,
    limit: float = math.inf,
    kink_rise: float | None = None,
) -> Certificate:
    """``seen`` is what probes have shown of the functions' variation.

    Most iterates are far from a solution. Where the stationarity alone exceeds ``limit``, nothing else is measured.
    """
    scale = objective_scale(model, current, direction, seen) + TINY
    if not model.has_objective:
        # Any feasible point is stationary, with multipliers of 0.
        return Certificate(_violation(model, current), scale)
    slopes = np.abs(direction.gradient)
    stationarity = largest(
        np.abs(direction.lagrangian_gradient) / np.maximum(slopes, scale / verdict_lengths(current, seen))
    )
    if stationarity > limit and current.errors is None and kink_rise is None:
        return Certificate(math.inf, scale, stationarity)
    certificate = Certificate(
        _violation(model, current),
        scale,
        stationarity,
        _complementarity(model, current, direction) / scale,
        abs(direction.gradient.dot(direction.step)) / scale,
        *direction.user_norms(current),
        is_differenced=model.uses_differences,
        is_forward_differenced=bool(model.forward_differenced),
        kink_rise=kink_rise,
    )
    if model.is_sparse:
        certificate = _with_gap(model, current, direction, certificate)
    # Where equalities have no slope or nearly repeat each other, their multipliers grow without limit. Linear rows
    # that rounding keeps from holding exactly are like them.
    is_inexact = np.arange(direction.multipliers.size) >= direction.multipliers.size - model.equalities
    is_inexact[current.x.size :][: len(model.region.row_lower)] = model.region.violation(current.x) > 0
    multiplier = np.abs(direction.multipliers).max(where=is_inexact, initial=0.0)
    if multiplier > scale and certificate.predicted_reduction * scale <= multiplier * model.tolerance:
        certificate = certificate._replace(degenerate_error=certificate.error * scale / multiplier)
    if current.errors is None:
        return certificate
    if model.is_sparse:
        reduction = reduction_bound(model, current, direction, certificate.complementarity * scale)
    else:
        reduction = remaining_reduction(model, current, direction)[0]
    return certificate._replace(
        reduction_over_noise=reduction,
        spurious_reduction_over_noise=spurious_reduction(model, current, direction),
        is_reliable=not _rests_on_noise(model, current, direction, scale),
        is_x_too_coarse=EPS * slopes.dot(np.abs(current.x)) > COARSE * max(scale, abs(current.objective)),
    )


def nearby_direction(model: Model, current: Iterate, scale: float) -> Direction | None:
    """The direction for the Hessian ``V / s^2``, whose multipliers depend on nothing but the point."""
    limits, hessian = model.linearise(current, model.equalities), np.diag(scale / current.scales**2)
    found = solve_minimax(hessian, current.objectives, current.objective_gradients, *limits)
    return found and Direction.at(current, limits.matrix, *found)


def on_active_rows(certificate: Certificate, direction: Direction) -> Certificate:
    """What the certificate would be after a short move onto the active rows."""
    along_rows = abs(direction.lagrangian_gradient.dot(direction.step)) / certificate.scale
    return certificate._replace(violation=0.0, complementarity=0.0, predicted_reduction=along_rows)


def _with_gap(model: Model, current: Iterate, direction: Direction, certificate: Certificate) -> Certificate:
    """At an interior point no limit is met exactly, so the bounds and the linear rows add to the complementarity.

    So does the decrease that the Newton step predicts, since thousands of small errors in r can add up to a large one.
    """
    region, x, scale = model.region, current.x, certificate.scale
    values = np.concatenate((x, region.matrix @ x))
    multipliers = direction.multipliers[: values.size]
    limits = np.where(
        multipliers > 0, np.append(region.upper, region.row_upper), np.append(region.lower, region.row_lower)
    )
    gap = float(multipliers @ np.where(multipliers == 0, 0.0, limits - values))
    decrease = abs(direction.lagrangian_gradient.dot(direction.step))
    gap = max(certificate.complementarity * scale + max(gap, 0.0), decrease)
    # An origin far from the variables makes their scales too long, and so V too large. The gap can always be closed
    # further, so it is relative to |f| too, unless that is near 0. Under noise it is compared with the noise instead.
    size = scale if current.errors else min(scale, max(abs(current.objective), NEAR_ZERO * scale))
    return certificate._replace(complementarity=gap / size)


def _violation(model: Model, current: Iterate) -> float:
    """The larger of the equalities' summed violation and the worst violation of any other row."""
    of_inequalities = Inequalities(model, current).violation() if model.inequalities else 0.0
    return max(current.violation_beyond_noise, of_inequalities, model.region.violation(current.x))


def _complementarity(model: Model, current: Iterate, direction: Direction) -> float:
    """``F - w . F_i - lambda . c``, or the change that d0 makes in all rows times their multipliers if that is more.

    The second covers the bounds and the linear rows. What rounding leaves, or a relaxation adds, cannot be closed.
    """
    multipliers = direction.nonlinear_multipliers(current)[: model.inequalities]
    slack = current.objective - direction.weights.dot(current.objectives)
    slack -= multipliers.dot(current.constraints[: model.inequalities])
    closing = abs((direction.lagrangian_gradient - direction.gradient).dot(direction.step))
    added = multipliers.dot(model.relaxation.amounts) if model.relaxation else 0.0
    rounding = current.rounding(direction.gradient) + multipliers.dot(
        current.rounding(current.constraint_gradients[: model.inequalities])
    )
    return max(max(slack, closing) - added - 2 * rounding, 0.0)


def _rests_on_noise(model: Model, current: Iterate, direction: Direction, scale: float) -> bool:
    """Whether the equalities hold the objective back only by the noise in their differences.

    Where they repeat each other or have no slope, the multipliers grow until that noise balances any gradient.
    """
    count = model.equalities
    if current.errors is None or not model.uses_differences:
        return False
    if model.is_sparse:
        # The barrier gives inequalities such multipliers too. Of thousands of rows, each slope feels only its own.
        errors = current.slope_errors(0 * direction.weights, direction.nonlinear_multipliers(current))
        return largest(errors / np.maximum(np.abs(direction.gradient), scale / current.scales)) > SUSPECT_SLOPE
    if not count:
        return False
    noise = np.abs(direction.multipliers[-count:]).dot(current.errors.constraints[-count:])
    changes = np.abs(direction.gradient) * current.errors.steps
    return noise > SUSPECT_NOISE * scale and NOISE_BOUND * noise > largest(changes)
