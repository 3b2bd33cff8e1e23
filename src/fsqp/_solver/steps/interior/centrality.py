"""The primal-dual step, with Gondzio's correction (1996) where a few limits would cut it short."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.steps.interior.multipliers import Multipliers
from fsqp._solver.steps.interior.newton import Linearisation, NewtonStep, step_to_boundary

# A step is corrected if the slacks allow less than this part of it.
CORRECTED_BELOW_LENGTH = 0.5
# At a longer step, the correction brings each product of slack and multiplier within this factor of its target.
PRODUCT_RANGE = 10.0
# The corrected step must keep this part of the barrier function's descent.
KEPT_DESCENT = 0.1


class PrimalDualStep(NamedTuple):
    newton: NewtonStep
    duals: Array
    # The parts of the step that the slacks and their multipliers allow.
    length: float
    dual_length: float
    # That of the barrier function, along the whole step.
    slope: float


def primal_dual_step(
    here: Linearisation, gradient: Array, multipliers: Multipliers, targets: Array, coefficients: Array
) -> PrimalDualStep:
    """Newton's step for slack * multiplier = target, from the present factors. ``coefficients`` are the barrier's."""
    slacks, duals = here.point.slacks, multipliers.duals

    def towards(products: Array) -> PrimalDualStep:
        newton = here.step(gradient, products / slacks, multipliers.rows)
        change = multipliers.dual_step(here, newton, products)
        slope = float(gradient @ newton.v - (coefficients / slacks) @ newton.slacks)
        lengths = step_to_boundary(slacks, newton.slacks), step_to_boundary(duals, change)
        return PrimalDualStep(newton, change, *lengths, slope)

    plain = towards(targets)
    if not plain.length < CORRECTED_BELOW_LENGTH:
        return plain
    longer, dual_longer = (min(1.0, 1.5 * length + 0.2) for length in (plain.length, plain.dual_length))
    products = (slacks + longer * plain.newton.slacks) * (duals + dual_longer * plain.duals)
    misses = np.clip(products, targets / PRODUCT_RANGE, PRODUCT_RANGE * targets) - products
    corrected = towards(targets + np.maximum(misses, -PRODUCT_RANGE * targets))
    is_longer = corrected.length * corrected.dual_length > plain.length * plain.dual_length
    keeps_descent = plain.slope >= 0 or corrected.slope <= KEPT_DESCENT * plain.slope
    return corrected if is_longer and corrected.length >= 0.9 * plain.length and keeps_descent else plain
