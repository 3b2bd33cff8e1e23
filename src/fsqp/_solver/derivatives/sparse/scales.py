"""Finding the variables whose scales are too long, from sparse slopes s and curvatures c.

A scale L fits if ``|c| L^2 <= max(3 |s| L, V)`` for every output, where V is a change that counts as large for it.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fsqp._arrays import TINY, Array, Mask

# A probe goes this part of the trial scale.
REACH = 0.01
# A slope may change by this many times itself over one scale.
SLOPE_CHANGE = 3.0
# A trial scale is kept unless it is this many times too long.
TOO_LONG = 30.0
# It shrinks by at most this factor at a time, since probes that are far too long show no parabola.
MOST_SHRINKAGE = 1e3
MAX_ROUNDS = 6
# No scale is below this part of the variable's value, where about 4,500 doubles lie within it.
LEAST_SCALE = 1e-12

# From the steps, and the variables to probe, to those variables' columns of slopes and curvatures.
Parabolas = Callable[[Array, Mask], tuple[sparse.csr_array, sparse.csr_array]]


def shortened_scales(parabolas: Parabolas, x: Array, guesses: Array, floors: Array) -> Array:
    """``floors`` holds the least V for each output. A variable that never fits, as at a kink, keeps its guess."""
    scales, pending = guesses, np.ones(x.size, dtype=bool)
    for _ in range(MAX_ROUNDS):
        slopes, curvatures = (abs(matrix).tocoo() for matrix in parabolas(REACH * scales, pending))
        if not slopes.nnz + curvatures.nnz:
            pending[:] = False
            break
        # V is at least the largest change that one variable makes before its own slope has changed.
        own = SLOPE_CHANGE * slopes.data / (_entries(curvatures, slopes) + TINY)
        changes = np.zeros(floors.size)
        np.fmax.at(changes, slopes.row, slopes.data * np.minimum(own, scales[slopes.col]))
        fitting = np.maximum(
            SLOPE_CHANGE * _entries(slopes, curvatures) / (curvatures.data + TINY),
            np.sqrt(np.maximum(changes, floors)[curvatures.row] / (curvatures.data + TINY)),
        )
        wanted = scales.copy()
        np.minimum.at(wanted, curvatures.col, np.where(curvatures.data == 0, np.inf, np.nan_to_num(fitting)))
        pending = TOO_LONG * wanted < scales
        if not pending.any():
            break
        scales = np.where(
            pending, np.maximum(np.maximum(wanted, scales / MOST_SHRINKAGE), LEAST_SCALE * np.abs(x)), scales
        )
    return np.where(pending, guesses, scales)


def _entries(matrix: sparse.coo_array, places: sparse.coo_array) -> Array:
    """The matrix's entries wherever the other stores one."""
    return matrix.tocsr()[places.row, places.col] if places.nnz else places.data
