"""Rows that hold a point although they have no multiplier.

Where more rows meet than are needed, the QP row_multipliers only some of them. Others could be priced just as well: no move
eases one of them without breaking another. Along their normals no point is lower, whatever the Lagrangian does there.
"""

import numpy as np

from fsqp._arrays import Array, Mask, identity, largest, row_norms
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.qp.dense import solve_qp

# A row is met if it is within this relative distance.
MET = 1e-7
# A row can be eased if it has this much in common with what the rows leave unbalanced.
LOOSE = 1e-6
# Rows that balance each other are dependent, so their QP needs this to be strictly convex.
RIDGE = 1e-9


def unpriced_rows(current: Iterate, gradient: Array, is_priced: Mask, sizes: Array) -> Array:
    """The unit normals of the other objectives and constraints that are met. ``gradient`` is the weighted one."""
    normals = np.concatenate((current.objective_gradients - gradient, current.constraint_gradients)) * sizes
    gaps = np.concatenate((current.objective - current.objectives, -current.constraints))
    lengths = row_norms(normals)
    is_unpriced = ~is_priced & (gaps < MET * lengths)
    return normals[is_unpriced] / lengths[is_unpriced, None]


def wedged(rows: Array) -> Array:
    """Those of the rows that balance each other with positive weights."""
    while (count := len(rows)) > 1:
        products = rows.dot(rows.T)
        limits = products[:0], np.ones(count), np.full(count, np.inf)
        found = solve_qp(products + RIDGE * identity(count), np.zeros(count), *limits)
        if found is None:
            break
        pulls = products.dot(found[0])
        if largest(pulls) <= LOOSE:
            return rows
        rows = rows[pulls <= LOOSE]
    return rows[:0]
