"""Solving a QP again on a known active set.

A dual method starts from the unconstrained minimiser, and loses digits when that is far away or when rows are nearly
parallel. An interior method stops short of the limits. Either has usually found the right active set.
"""

import numpy as np

from fsqp._arrays import TINY, Array, all_finite, largest, norm, row_norms

RELATIVE_ACCURACY = 1e-10
ABSOLUTE_ACCURACY = 3e-16
# A multiplier may have the wrong sign by this part of the largest.
SIGN_ACCURACY = 1e-9


def excess(step: Array, matrix: Array, lower: Array, upper: Array) -> float:
    """How far the step is beyond its limits."""
    reached = np.concatenate((step, matrix.dot(step)))
    lengths = np.concatenate((np.ones(step.size), row_norms(matrix) + TINY))
    return largest(np.maximum(reached - upper, lower - reached) / lengths)


def polish(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array, multipliers: Array
) -> tuple[Array, Array] | None:
    """The exact answer, if the active set is the one that ``multipliers`` show. The Hessian may be singular."""
    n, active = gradient.size, multipliers.nonzero()[0]
    if active.size > n:
        return None
    sides = np.sign(multipliers[active])
    limits = np.where(sides > 0, upper[active], lower[active])
    bounds = active[active < n]
    normals = np.zeros((active.size, n))
    normals[np.arange(bounds.size), bounds] = 1.0
    normals[bounds.size :] = matrix[active[bounds.size :] - n]
    lengths, stiffness = row_norms(normals), largest(hessian.diagonal())
    system = np.zeros((n + active.size, n + active.size))
    system[:n, :n] = hessian / stiffness
    system[n:, :n] = normals / lengths[:, None]
    system[:n, n:] = system[n:, :n].T
    target = np.concatenate((gradient / -stiffness, limits / lengths))
    try:
        answer: Array = np.linalg.solve(system, target).astype(float, copy=False)
        # Refinement makes the limits hold relative to the step, however large the multipliers are.
        answer += np.linalg.solve(system, target - system.dot(answer))
    except np.linalg.LinAlgError:
        return None
    step, forces = answer[:n], answer[n:]
    step[bounds] = limits[: bounds.size]
    pulls = np.where(lower[active] == upper[active], 0.0, -forces * sides)
    if not all_finite(answer) or pulls.max(initial=0.0) > SIGN_ACCURACY * norm(forces):
        return None
    if not excess(step, matrix, lower, upper) <= RELATIVE_ACCURACY * norm(step) + ABSOLUTE_ACCURACY:
        return None
    exact = np.zeros(multipliers.size)
    exact[active] = np.where(pulls > 0, 0.0, forces * stiffness / lengths)
    return step, exact
