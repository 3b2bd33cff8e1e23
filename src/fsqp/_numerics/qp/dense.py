"""One strictly convex QP, by DAQP."""

import math
from collections.abc import Iterator

import numpy as np

from fsqp._arrays import TINY, Array, all_finite, norm, row_norms
from fsqp._numerics.qp.active_set import solve_by_pivoting
from fsqp._numerics.qp.engines import DAQP_INEXACT, run_daqp
from fsqp._numerics.qp.interior import solve_by_interior
from fsqp._numerics.qp.polish import ABSOLUTE_ACCURACY, RELATIVE_ACCURACY, excess, polish

# From this size on, LAPACK on a guessed active set beats DAQP's own unblocked factorisations.
PIVOTING_SIZE = 60
# From this size on, it pays to start DAQP from the last active set.
WARM_SIZE = 10
# Feasibility tolerances for rows of unit length, relative to the size of the step. Each failure loosens.
TOLERANCES = (1e-14, 1e-12, 1e-10, 1e-8)
# An answer that is right to this part of its length is not worth a second, slower method.
CLOSE = 1e-4


def solve_qp(
    hessian: Array,
    gradient: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    guess: Array | None = None,
    checked: bool = True,
    is_sparse: bool = True,
) -> tuple[Array, Array] | None:
    """Minimise ``d'Hd/2 + gradient'd``. Return d and the multipliers, or None if that fails.

    ``guess`` holds the multipliers of a similar problem. A caller that tests the answer in its own way need not
    have it ``checked``.
    """
    n = gradient.size
    found = (
        solve_by_pivoting(hessian, gradient, matrix, lower, upper, guess) if n >= PIVOTING_SIZE and is_sparse else None
    )
    if found is None:
        found = _daqp(hessian, gradient, matrix, lower, upper, guess=guess if n >= WARM_SIZE else None)
    if found is not None and (
        _is_accurate(found[0], found[1], matrix, lower, upper) if checked else all_finite(found[0])
    ):
        return found
    return (found and polish(hessian, gradient, matrix, lower, upper, found[1])) or _solve_carefully(
        hessian, gradient, matrix, lower, upper
    )


def _daqp(
    hessian: Array,
    gradient: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    tolerance: float = 1e-17,
    guess: Array | None = None,
) -> tuple[Array, Array] | None:
    # DAQP's thresholds are absolute, so those that only suit problems of order 1 are turned off.
    step, multipliers, flag, _ = run_daqp(
        hessian,
        gradient,
        matrix,
        lower,
        upper,
        dual_start=guess,
        primal_tol=tolerance,
        dual_tol=TINY,
        zero_tol=TINY,
        progress_tol=TINY,
        fval_bound=1e300,
        eps_prox=0,
        eq_reduction=-1,
        iter_limit=100 + 10 * lower.size,
    )
    if flag == DAQP_INEXACT and excess(step, matrix, lower, upper) > max(
        10 * tolerance, RELATIVE_ACCURACY * norm(step)
    ):
        return None
    return (step, multipliers) if flag > 0 else None


def _is_accurate(step: Array, multipliers: Array, matrix: Array, lower: Array, upper: Array) -> bool:
    """Whether the active limits hold to well within the step's size. Their errors stand for those of the others.

    Active bounds are made exact, so that x + d lands on them.
    """
    n = step.size
    reached = step.tolist() + matrix.dot(step).tolist()
    # DAQP passes over a row that has overflowed.
    accurate, allowed = math.isfinite(sum(reached)), 0.0
    for i in multipliers.nonzero()[0].tolist():
        limit = upper.item(i) if multipliers.item(i) > 0 else lower.item(i)
        error = abs(reached[i] - limit)
        if i < n:
            step[i] = limit
        if not error <= RELATIVE_ACCURACY * abs(limit):
            allowed = allowed or RELATIVE_ACCURACY * math.hypot(*reached[:n]) + ABSOLUTE_ACCURACY
            accurate &= error <= allowed * (1.0 if i < n else norm(matrix[i - n]))
    return accurate


def _solve_carefully(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array
) -> tuple[Array, Array] | None:
    """Scale the problem, and try sturdier methods in turn. A rough answer serves if none can be polished."""
    diagonal = hessian.diagonal()
    if not (all_finite(hessian) and all_finite(gradient) and all_finite(matrix) and diagonal.min() > 0):
        return None
    units = diagonal**-0.5
    rows = matrix * units
    lengths = row_norms(rows)
    lengths[lengths == 0] = 1.0
    scale = np.concatenate((units, lengths))
    size = max(np.abs(gradient * units).max(), (lower / scale).max(), -(upper / scale).min(), TINY)
    problem = (
        hessian * np.outer(units, units),
        gradient * units / size,
        rows / lengths[:, None],
        lower / scale / size,
        upper / scale / size,
    )
    rough = None
    for found in _attempts(*problem):
        exact = polish(*problem, found[1])
        if exact or (rough is None and excess(found[0], *problem[2:]) <= 10 * TOLERANCES[-1]):
            step, multipliers = exact or found
            rough = step * units * size, multipliers * size / scale
        # Where more rows meet than there are variables, no method finds an active set that can be polished.
        if exact or (rough and _holds_closely(*found, *problem[2:])):
            break
    if rough is None or not (all_finite(rough[0]) and all_finite(rough[1])):
        return None
    _is_accurate(*rough, matrix, lower, upper)
    return rough


def _holds_closely(step: Array, multipliers: Array, matrix: Array, lower: Array, upper: Array) -> bool:
    """Whether a scaled problem's limits hold, and those with a multiplier are met, to a small part of the step."""
    floor, ceiling = np.where(multipliers > 0, upper, lower), np.where(multipliers < 0, lower, upper)
    return excess(step, matrix, floor, ceiling) <= CLOSE * norm(step)


def _attempts(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array
) -> Iterator[tuple[Array, Array]]:
    for tolerance in TOLERANCES:
        if found := _daqp(hessian, gradient, matrix, lower, upper, tolerance):
            yield found
            break
    if found := solve_by_interior(hessian, gradient, matrix, lower, upper):
        yield found
