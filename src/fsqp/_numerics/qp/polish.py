"""Solving a QP again on a known active set.

A dual method starts from the unconstrained minimiser, and loses digits when that is far away or when rows are nearly
parallel. An interior method stops short of the limits. Either has usually found the right active set.
"""

import numpy as np

from fsqp._arrays import TINY, Array, all_finite, largest, norm, row_norms

# A limit must hold to this part of the step's length, plus the absolute accuracy.
RELATIVE_ACCURACY = 1e-10
ABSOLUTE_ACCURACY = 3e-16
# A multiplier may have the wrong sign by this part of the largest.
SIGN_ACCURACY = 1e-9
# An inactive row is taken in if the step breaks it by this part of the row's own terms.
OVERLOOKED = 0.01


def excess(step: Array, matrix: Array, lower: Array, upper: Array) -> float:
    """How far the step is beyond its limits."""
    reached = np.concatenate((step, matrix.dot(step)))
    lengths = np.concatenate((np.ones(step.size), row_norms(matrix) + TINY))
    return largest(np.maximum(reached - upper, lower - reached) / lengths)


def polish(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array, multipliers: Array
) -> tuple[Array, Array] | None:
    """The exact answer, if the active set is the one that ``multipliers`` show. The Hessian may be singular."""
    found = _solve_on(hessian, gradient, matrix, lower, upper, multipliers)
    if found is None or not len(matrix):
        return found
    # A row that is all but parallel to a bound, as at a cusp, may have been passed over. Its own terms show that.
    n, step = gradient.size, found[0]
    reached = matrix.dot(step)
    overshoots = np.maximum(reached - upper[n:], lower[n:] - reached) / (np.abs(matrix).dot(np.abs(step)) + TINY)
    row = int((overshoots * (multipliers[n:] == 0)).argmax())
    if not overshoots[row] > OVERLOOKED or multipliers[n + row]:
        return found
    sides = np.sign(multipliers)
    sides[n + row] = 1.0 if reached[row] > upper[n + row] else -1.0
    again = _solve_on(hessian, gradient, matrix, lower, upper, sides)
    if again and (beyond := np.sign(again[0] - again[0].clip(lower[:n], upper[:n]))).any():
        sides[:n] += beyond
        again = _solve_on(hessian, gradient, matrix, lower, upper, sides)
    return again or found


def _solve_on(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array, multipliers: Array
) -> tuple[Array, Array] | None:
    n, sides = gradient.size, np.sign(multipliers)
    limits = np.where(sides > 0, upper, lower)
    free, rows = (sides[:n] == 0).nonzero()[0], sides[n:].nonzero()[0]
    count = free.size
    if rows.size > count:
        return None
    # The variables on their bounds are taken out, so that a row is judged by what it says of the others.
    step, normals = np.where(sides[:n] == 0, 0.0, limits[:n]), matrix[rows]
    reduced, stiffness = normals[:, free], largest(hessian.diagonal())
    lengths = row_norms(reduced)
    system = np.zeros((count + rows.size, count + rows.size))
    system[:count, :count] = (hessian if count == n else hessian[free][:, free]) / stiffness
    system[count:, :count] = reduced / lengths[:, None]
    system[:count, count:] = system[count:, :count].T
    pull, room = (gradient + hessian.dot(step))[free], limits[n + rows] - normals.dot(step)
    target = np.concatenate((pull / -stiffness, room / lengths))
    try:
        answer = np.linalg.solve(system, target)
        # Refinement makes the limits hold relative to the step, however large the multipliers are.
        answer += np.linalg.solve(system, target - system.dot(answer))
    except np.linalg.LinAlgError:
        return None
    step[free] = answer[:count]
    exact = np.zeros(multipliers.size)
    exact[n + rows] = answer[count:] * stiffness / lengths
    exact[:n] = -(gradient + hessian.dot(step) + exact[n + rows].dot(normals)) * np.abs(sides[:n])
    forces = exact.copy()
    forces[n + rows] *= lengths
    pulls = np.where(lower == upper, 0.0, -forces * sides)
    if not (all_finite(step) and largest(pulls) <= SIGN_ACCURACY * norm(forces)):
        return None
    if not excess(step, matrix, lower, upper) <= RELATIVE_ACCURACY * norm(step) + ABSOLUTE_ACCURACY:
        return None
    exact[pulls > 0] = 0.0
    return step, exact
