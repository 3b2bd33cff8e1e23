"""QPs in the null space of the active rows: slow, but accurate where a dual method is not.

A dual method starts from the unconstrained minimiser, and loses digits when that is far away or when the
rows are nearly parallel. Rows must have unit length here.
"""

import numpy as np

from fsqp._arrays import EPS, Array, Indices, all_finite, norm

# Each round is a full factorisation, so this bounds the work, in units of n^3.
WORK_LIMIT = 2e10


def refine(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array, multipliers: Array
) -> tuple[Array, Array] | None:
    """Solve again on the active set that ``multipliers`` show."""
    active = np.flatnonzero(multipliers)
    limits = np.where(multipliers[active] > 0, upper[active], lower[active])
    found = _solve_on(hessian, gradient, _normals(matrix, active), limits)
    if found is None:
        return None
    step, values = found
    wrong_sign = (values * multipliers[active] < 0) & (lower[active] != upper[active])
    refined = np.zeros_like(multipliers)
    refined[active] = np.where(wrong_sign, 0.0, values)
    return step, refined


def solve_from_zero(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array
) -> tuple[Array, Array] | None:
    """A primal active-set method, for problems in which d = 0 is feasible, as it is at an iterate."""
    if (lower > 0).any() or (upper < 0).any():
        return None
    n = gradient.size
    step, side = np.zeros(n), np.zeros(lower.size)
    for _ in range(int(min(50 + 10 * n, WORK_LIMIT / n**3))):
        active = np.flatnonzero(side)
        found = _solve_on(hessian, gradient + hessian.dot(step), _normals(matrix, active), np.zeros(active.size))
        if found is None:
            return None
        move, values = found
        reached, rate = np.concatenate((step, matrix.dot(step))), np.concatenate((move, matrix.dot(move)))
        approaches = (side == 0) & (np.abs(rate) > 1e3 * EPS * norm(move))
        room = np.where(approaches, (np.where(rate > 0, upper, lower) - reached) / rate, np.inf)
        first = int(room.argmin())
        step += min(max(room[first], 0.0), 1.0) * move
        if room[first] < 1:
            side[first] = np.sign(rate[first])
            continue
        pressure = np.where(lower[active] == upper[active], np.inf, values * side[active])
        if not active.size or pressure.min() >= -1e3 * EPS * norm(gradient):
            multipliers = np.zeros(lower.size)
            multipliers[active] = np.where(pressure < 0, 0.0, values)
            return step, multipliers
        side[active[pressure.argmin()]] = 0
    return None


def _normals(matrix: Array, active: Indices) -> Array:
    n = matrix.shape[1]
    normals = np.zeros((active.size, n))
    is_bound = active < n
    normals[is_bound, active[is_bound]] = 1.0
    normals[~is_bound] = matrix[active[~is_bound] - n]
    return normals


def _solve_on(hessian: Array, gradient: Array, normals: Array, limits: Array) -> tuple[Array, Array] | None:
    """The minimiser with ``normals @ d = limits``, and the multipliers of those rows."""
    count = limits.size
    if count > gradient.size or not all_finite(limits):
        return None
    basis, triangle = np.linalg.qr(normals.T, mode="complete")
    span, free, triangle = basis[:, :count], basis[:, count:], triangle[:count]
    if count and np.abs(triangle.diagonal()).min() < 100 * EPS:
        return None
    step = span @ np.linalg.solve(triangle.T, limits)
    try:
        step -= free @ np.linalg.solve(free.T @ hessian @ free, free.T @ (gradient + hessian @ step))
    except np.linalg.LinAlgError:
        return None
    return step, -np.linalg.solve(triangle, span.T @ (gradient + hessian @ step))
