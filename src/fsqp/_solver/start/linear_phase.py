"""From x0 to a point that meets the bounds and the linear constraints."""

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.evaluation.scaled_region import ScaledRegion

BALANCING_ROUNDS = 8


def enter_region(region: ScaledRegion, x0: Array) -> Array | None:
    """The nearest such point to the user's x0. If none is found, the scaling may be to blame, and is changed."""
    x = region.admit(region.from_user(x0))
    if x is None and region.has_rows:
        region.adopt(region.scaling.times(_balancing_factors(region.matrix)))
        x = region.admit(region.from_user(x0))
        if x is None and (vertex := _by_simplex(region)) is not None:
            x = region.admit(vertex)
    return x


def _balancing_factors(matrix: Array) -> Array:
    """Those that bring the entries nearest to 1 in the geometric mean, with a factor for each row (Curtis and Reid)."""
    present = matrix != 0
    sizes, columns = np.log(np.where(present, np.abs(matrix), 1.0)), np.zeros(matrix.shape[1])
    for _ in range(BALANCING_ROUNDS):
        rows = ((sizes + columns) * present).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
        columns = ((rows[:, None] - sizes) * present).sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    return np.exp(columns)


def _by_simplex(region: ScaledRegion) -> Array | None:
    # Importing this takes longer than most solves.
    from scipy.optimize import Bounds, LinearConstraint, milp

    lengths = np.abs(region.matrix).max(axis=1)
    lengths[lengths == 0] = 1.0
    rows = LinearConstraint(region.matrix / lengths[:, None], region.row_lower / lengths, region.row_upper / lengths)
    return milp(np.zeros(region.lower.size), constraints=rows, bounds=Bounds(region.lower, region.upper)).x
