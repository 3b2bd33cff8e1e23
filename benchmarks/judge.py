"""Whether a point solves a problem, decided without the solver's own multipliers."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from benchmarks.problems import TestProblem
from fsqp._arrays import Array


class Tolerances(NamedTuple):
    feasibility: float = 1e-6
    objective: float = 1e-5
    kkt: float = 1e-5
    # The objective's error is relative to its best value, or to this if that is smaller.
    least_size: float = 1.0


USUAL = Tolerances()
MOST_ROWS = 600


def is_solved(problem: TestProblem, x: Array, best: float, tolerances: Tolerances = USUAL) -> bool:
    if not np.isfinite(x).all():
        return False
    identity = np.eye(x.size)
    inequalities = np.concatenate((problem.lower - x, x - problem.upper, problem.aub @ x - problem.bub, problem.cub(x)))
    equalities = np.concatenate((problem.aeq @ x - problem.beq, problem.ceq(x)))
    if not np.concatenate((inequalities, np.abs(equalities))).max() <= tolerances.feasibility:
        return False
    if problem.fun(x) <= best + tolerances.objective * max(tolerances.least_size, abs(best)):
        return True
    present = np.isfinite(inequalities)
    normals = np.concatenate((-identity, identity, problem.aub, problem.jcub(x)))
    # With thousands of rows, the fit below is affordable only for the nearest.
    present &= np.argsort(np.argsort(-inequalities)) < MOST_ROWS
    normals = normals[present]
    both_ways = np.concatenate((problem.aeq, problem.jceq(x)))
    normals = np.concatenate((normals, both_ways, -both_ways))
    slack = np.concatenate((np.abs(inequalities[present]), np.zeros(2 * len(both_ways))))
    gradient = problem.grad(x)
    # Fit the multipliers to stationarity and complementarity together.
    system = np.concatenate((normals.T, np.diag(slack)))
    target = np.concatenate((-gradient, np.zeros(slack.size)))
    if not (np.isfinite(system).all() and np.isfinite(target).all()):
        return False
    error = system @ nnls(system, target, maxiter=100 * slack.size)[0] - target if slack.size else target
    return bool(np.abs(error).max() <= tolerances.kkt * max(1.0, np.abs(gradient).max()))
