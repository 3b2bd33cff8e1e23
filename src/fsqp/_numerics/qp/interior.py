"""A QP by PIQP's interior method, which nearly parallel rows and a nearly singular Hessian do not stop."""

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.qp.engines import run_piqp

TOLERANCE = 1e-11
MAX_ITERATIONS = 60
# An answer that stopped short serves if its residuals are within this.
ROUGH = 1e-7
HUGE = 1e25


def solve_by_interior(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array
) -> tuple[Array, Array] | None:
    """The problem must be of order 1. A limit whose slack exceeds its multiplier counts as inactive."""
    n = gradient.size
    normals = np.concatenate((np.eye(n), matrix))
    equal = lower == upper
    # PIQP takes a huge limit for none, and prints a complaint about a row that is left without any.
    limited = ~equal & ((lower > -HUGE) | (upper < HUGE))
    equalities, inequalities = (normals[equal], upper[equal]), (normals[limited], lower[limited], upper[limited])
    found = run_piqp(hessian, gradient, equalities, inequalities, (), TOLERANCE, MAX_ITERATIONS)
    if not found.error <= ROUGH:
        return None
    at_lower, at_upper = found.multipliers * (found.multipliers > found.slacks)
    multipliers = np.zeros(lower.size)
    multipliers[equal], multipliers[limited] = found.equality_multipliers, at_upper - at_lower
    return found.x, multipliers
