"""Checks of the gradients on which a grade rests, and of the scales and the noise that they were taken for."""

import numpy as np

from fsqp._arrays import all_finite, largest
from fsqp._numerics.derivatives.noise import AGREEMENT
from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.variation import is_near
from fsqp._solver.model.iterate import Direction
from fsqp._solver.model.kinks import find_kink
from fsqp._solver.model.scaling import LARGEST_GUESS, STEEP, growth_for_noise, is_steep

# Differences that are exactly zero are checked by a step of this part of the scales.
ZERO_CHECK_STEP = 1e-4
# Forward differences may cost this part of the acceptable error in the objective, but no more than the tolerance.
TRUNCATION_SHARE = 0.01
# The grade rests on the constraints' noise if sum |lambda_j| noise(c_j) > 20 noise(f).
DOMINANT_NOISE = 20.0
# Noise that was taken to shrink with the values only makes the test stricter. So it may shrink 50 times unmeasured.
LEAST_DRIFT = 0.02
# Under noise, a slope is uncertain if noise(L) s_i / h_i > 2e-4 max(V, max_k |g_k| s_k), where h_i is its step.
SLOPE_ACCURACY = 2e-4


def patterns(situation: Situation, direction: Direction) -> Finding | None:
    """An entry that is small for its row passes the check at each iterate, but may still move the solution."""
    model = situation.model
    return Finding(Cause.PATTERN_IN_DOUBT) if any(map(model.derivatives.patterns.colouring, model.evaluators)) else None


def long_scales(situation: Situation, direction: Direction) -> Finding | None:
    """A scale that is too long spoils differences, and one that is too short hides its variable's slope.

    So they are measured where the objective is steep, or has fallen far since the first were measured. Sparse
    differences have no audit, so theirs always are. The size is the change in the objective that counts as large.
    """
    model, current, memory, scale = situation.model, situation.current, situation.memory, situation.objective_scale
    if model.is_sparse:
        is_doubtful = model.uses_differences
    else:
        has_fallen_far = abs(memory.first.objective - current.objective) > STEEP * scale
        is_doubtful = model.uses_differences and is_steep(current, scale if len(memory.path) > 1 else 1.0)
        is_doubtful |= has_fallen_far and bool(model.region.scaling.is_measured.any())
    is_due = is_doubtful and not is_near(current, memory.scales_measured_at)
    return Finding(Cause.SCALES_IN_DOUBT, scale) if is_due else None


def scales_short_for_noise(situation: Situation, direction: Direction) -> Finding | None:
    is_short = growth_for_noise(situation.model, situation.current, LARGEST_GUESS) != 1
    return Finding(Cause.SCALES_SHORT_FOR_NOISE, variables=is_short) if is_short.any() else None


def noise(situation: Situation, direction: Direction) -> Finding | None:
    """The grade may rest on noise that was found elsewhere, or at other values. The size is that of the Lagrangian."""
    model, current = situation.model, situation.current
    noise_model, (objective,) = model.derivatives.noise_model, model.objectives.evaluators
    if current.errors is None:
        # Sparse differences have no audit, which would have found noise.
        is_due = model.is_sparse and model.uses_differences and not is_near(current, situation.memory.noise_measured_at)
        return Finding(Cause.NOISE_IN_DOUBT) if is_due else None
    if noise_model.is_stated:
        return None
    assumed = direction.noise(current)
    is_absolute = noise_model.is_absolute(objective, current.objective_outputs)
    is_dominated = assumed > DOMINANT_NOISE * direction.weights.dot(current.errors.objectives)
    is_due = (is_dominated or is_absolute) and not is_near(current, situation.memory.noise_measured_at)
    has_drifted = not LEAST_DRIFT <= model.derivatives.noise_drift <= AGREEMENT
    return Finding(Cause.NOISE_IN_DOUBT, assumed) if is_due or has_drifted else None


def uncertain_slopes(situation: Situation, direction: Direction) -> Finding | None:
    """Free variables so stiff that their short steps leave the slope uncertain."""
    model, current = situation.model, situation.current
    if current.errors is None or not model.uses_differences or model.derivatives.differencing.wide is not None:
        return None
    uncertainty = direction.noise(current) / current.errors.steps * current.scales
    size = max(situation.objective_scale, largest(np.abs(direction.gradient) * current.scales))
    is_uncertain = (uncertainty > SLOPE_ACCURACY * size) & (direction.multipliers[: current.x.size] == 0)
    return Finding(Cause.UNCERTAIN_SLOPES, variables=is_uncertain) if is_uncertain.any() else None


def false_zeros(situation: Situation, direction: Direction) -> Finding | None:
    """A difference that is exactly zero may be rounding. A longer step then contradicts it."""
    model, current, x = situation.model, situation.current, situation.current.x
    (evaluator,) = model.objectives.evaluators
    is_free = direction.multipliers[: x.size] == 0
    is_zero = is_free & ~current.objective_gradients[direction.weights > 0].any(axis=0)
    if current.errors or evaluator.source.gradient is not None or not is_zero.any():
        return None
    if not (move := model.region.generic_move(x, 0, ZERO_CHECK_STEP) * is_zero).any():
        return None
    finding, probe, rises = Finding(Cause.NOISE_IN_DOUBT, variables=is_zero), model.site(current).probe, []
    for point in (x + move, model.region.clip(x - move)):
        objectives = model.objectives.signed(probe(point[None], [evaluator])[0][0])
        rises.append(direction.weights.dot(objectives - current.objectives))
        if not all_finite(objectives):
            # Nothing has confirmed the zeros. That matters where they are the whole gradient.
            return None if direction.gradient.any() else finding
        if not rises[0]:
            return None
    return finding if abs(rises[0] - rises[1]) > 2 * ZERO_CHECK_STEP * situation.acceptable_change else None


def truncation(situation: Situation, direction: Direction) -> Finding | None:
    """Forward differences are off by ``b = h diag(H) / 2``, so their zero is ``b' inv(H) b / 2`` above the minimum.

    That is the size. The rows that hold x are left out, which errs on the safe side.
    """
    model, current = situation.model, situation.current
    if not model.forward_differenced:
        return None
    free = np.flatnonzero(direction.multipliers[: current.x.size] == 0)
    hessian = situation.step.hessian[np.ix_(free, free)]
    bias = model.derivatives.differences.lengths(current.x)[free] * hessian.diagonal() / 2
    loss = bias.dot(np.linalg.solve(hessian, bias)) / 2
    allowed = min(
        TRUNCATION_SHARE * situation.acceptable_change, situation.options.tolerance * situation.objective_scale
    )
    return Finding(Cause.TRUNCATION, loss) if loss > allowed else None


def kink(situation: Situation, direction: Direction) -> Finding | None:
    """Differences across a kink can vanish on the floor of a valley that still falls.

    A variable that a bound holds is left out, since a pole there looks the same.
    """
    model, current, certificate = situation.model, situation.current, situation.certificate
    if not (situation.memory.has_met_roughness and model.uses_differences) or (
        certificate and certificate.kink_rise is not None
    ):
        return None
    return Finding(Cause.KINK) if find_kink(model, current, direction.multipliers[: current.x.size] == 0) else None
