"""Whether a point solves a problem, decided without the solver's own multipliers."""

import numpy as np
from scipy.optimize import nnls

from benchmarks.problems import TestProblem
from fsqp._arrays import Array

FEASIBILITY = 1e-6
OBJECTIVE = 1e-5


def is_solved(problem: TestProblem, x: Array, best: float, kkt_tolerance: float = 1e-5) -> bool:
    if not np.isfinite(x).all():
        return False
    identity = np.eye(x.size)
    inequalities = np.concatenate((problem.lower - x, x - problem.upper, problem.aub @ x - problem.bub, problem.cub(x)))
    equalities = np.concatenate((problem.aeq @ x - problem.beq, problem.ceq(x)))
    if not np.concatenate((inequalities, np.abs(equalities))).max() <= FEASIBILITY:
        return False
    if problem.fun(x) <= best + OBJECTIVE * max(1.0, abs(best)):
        return True
    present = np.isfinite(inequalities)
    normals = np.concatenate((-identity, identity, problem.aub, problem.jcub(x)))[present]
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
    return bool(np.abs(error).max() <= kkt_tolerance * max(1.0, np.abs(gradient).max()))
