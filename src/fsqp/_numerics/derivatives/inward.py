"""The way from a point on the boundary into the feasible set."""

import numpy as np

from fsqp._arrays import TINY, Array, largest, row_norms
from fsqp._matrices import is_sparse
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.qp.minimax import solve_for_step

# A limit counts as near within this part of the variables' scales.
NEAR = 0.05


def inward_direction(region: ScaledRegion, x: Array, values: Array, jacobian: Array) -> Array | None:
    """A move of one scale away from every near limit, of the region and of the inequalities with these values."""
    if is_sparse(region.matrix):
        # An interior point has room to every side, and the QP is dense.
        return None
    n, scales = x.size, region.scales(x)
    matrix = np.concatenate((region.matrix, jacobian)) * scales
    lengths = np.concatenate((scales, row_norms(matrix) + TINY))
    lower, upper = region.step_limits(x)
    below, above = -np.append(lower, np.full(values.size, -np.inf)) / lengths, np.append(upper, -values) / lengths
    floor = np.where((below < NEAR) & (below < above), 1.0, -np.inf)
    ceiling = np.where((above < NEAR) & (above <= below) & (lengths > 2 * TINY), -1.0, np.inf)
    is_fixed = below + above == 0
    floor[is_fixed] = ceiling[is_fixed] = 0.0
    # A pull in no special direction makes every variable take part.
    pull = 0.3 * np.cos(np.arange(1, n + 1))
    normals = matrix / lengths[n:, None]
    step = solve_for_step(np.eye(n), pull, normals, floor, ceiling)
    if step is None:
        # Where the limits leave no room between them, the way along them is all there is.
        step = solve_for_step(np.eye(n), pull, normals, np.minimum(floor, 0.0), np.maximum(ceiling, 0.0))
    return None if step is None or not step.any() else step * scales / largest(np.abs(step))
