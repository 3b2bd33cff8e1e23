"""Rows such as x <= 1e9 y, with a binary y. HiGHS can miss the minimum when M is that large."""

from dataclasses import replace

import numpy as np

from fsqp._arrays import Array, Mask
from fsqp._matrices import Matrix, as_sparse, stacked
from fsqp._toolbox.matrices import row_minima
from fsqp._toolbox.solving.programs.program import Program

# The ratio of M to the least entry in its row.
_BIG = 1e6
_SWEEPS = 3


def with_least_big_m(program: Program, is_whole: Mask, cutoff: float = np.inf) -> Program:
    """Each big M cut to about what the other terms of its row can add up to.

    No feasible point is gained, and none is lost whose objective is at most ``cutoff``.
    """
    rows, right = as_sparse(program.rows).copy(), program.right.copy()
    rows.eliminate_zeros()
    entries = rows.tocoo()
    # In x <= M y, y may also be larger than 1.
    is_switch = (is_whole & (program.lower == 0))[entries.col] & (
        (program.upper[entries.col] == 1) | (entries.data < 0)
    )
    least = row_minima(rows)
    is_big = is_switch & (np.abs(entries.data) >= _BIG * least[entries.row]) & (entries.row < program.inequalities)
    if not is_big.any():
        return program
    lower, upper = _implied_bounds(program, rows, cutoff)
    for k in np.flatnonzero(is_big):
        i, big = entries.row[k], rows.data[k]
        others = np.setdiff1d(np.arange(rows.indptr[i], rows.indptr[i + 1]), k)
        columns, weights = rows.indices[others], rows.data[others]
        most = weights @ np.where(weights > 0, upper[columns], lower[columns])
        # The limit on the other terms when y enforces the row, and an M that frees them when it does not.
        limit = right[i] - max(big, 0.0)
        needed = 2 * (most - limit) + least[i]
        if least[i] <= needed < abs(big):
            rows.data[k], right[i] = np.sign(big) * needed, limit + needed * (big > 0)
    return replace(program, rows=rows, right=right)


def _implied_bounds(program: Program, rows: Matrix, cutoff: float) -> tuple[Array, Array]:
    """In a row a'x <= b, no term can exceed b less the least that the others can be."""
    count, lower, upper = program.inequalities, program.lower.copy(), program.upper.copy()
    entries = stacked([rows, -rows[count:], program.f[None]]).tocoo()
    right = np.concatenate((program.right, -program.right[count:], [cutoff]))
    i, j, weights = entries.row, entries.col, entries.data
    for _ in range(_SWEEPS):
        least = weights * np.where(weights > 0, lower[j], upper[j])
        is_open = np.isinf(least)
        least[is_open] = 0.0
        is_known = np.bincount(i, is_open)[i] == is_open
        # The last term allows for rounding in the sum.
        room = right[i] - np.bincount(i, least)[i] + least + 1e-12 * np.bincount(i, np.abs(least))[i]
        for tighten, bounds, chosen in ((np.minimum, upper, weights > 0), (np.maximum, lower, weights < 0)):
            tighten.at(bounds, j[chosen & is_known], (room / weights)[chosen & is_known])
    return lower, upper
