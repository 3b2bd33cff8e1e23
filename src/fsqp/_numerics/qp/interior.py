"""A QP by PIQP's interior method, which nearly parallel rows and a nearly singular Hessian do not stop."""

import numpy as np

from fsqp._arrays import Array

TOLERANCE = 1e-11
MAX_ITERATIONS = 60
# An answer that stopped short serves if its residuals are within this.
ROUGH = 1e-7
HUGE = 1e25


def solve_by_interior(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array
) -> tuple[Array, Array] | None:
    """The problem must be of order 1. A limit whose slack exceeds its multiplier counts as inactive."""
    # Most runs never need it.
    import piqp

    n = gradient.size
    normals = np.concatenate((np.eye(n), matrix))
    equal = lower == upper
    # PIQP takes a huge limit for none, and prints a complaint about a row that is left without any.
    limited = ~equal & ((lower > -HUGE) | (upper < HUGE))
    solver = piqp.DenseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = TOLERANCE
    settings.max_iter = MAX_ITERATIONS
    equalities, inequalities = np.asfortranarray(normals[equal]), np.asfortranarray(normals[limited])
    solver.setup(
        np.asfortranarray(hessian), gradient, equalities, upper[equal], inequalities, lower[limited], upper[limited]
    )
    solver.solve()
    result = solver.result
    if not max(result.info.primal_res, result.info.dual_res_rel) <= ROUGH:
        return None
    multipliers = np.zeros(lower.size)
    multipliers[equal] = result.y
    multipliers[limited] = result.z_u * (result.z_u > result.s_u) - result.z_l * (result.z_l > result.s_l)
    return np.array(result.x), multipliers
