"""The curvature that an earlier run had learnt, from its gradients."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.evaluation.iterate import Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.interface.problem import Trace
from fsqp._solver.qp.minimax import solve_minimax
from fsqp._solver.steps.hessian import bfgs

DAMPING = 0.1


def recalled_hessian(model: Model, first: Iterate, trail: Sequence[Trace]) -> Array:
    """BFGS along the trail, with the multipliers that hold at its end."""
    hessian, limits = np.eye(first.x.size), model.linearise(first, model.equalities)
    found = solve_minimax(
        hessian, first.objectives, first.objective_gradients, limits.matrix, limits.lower, limits.upper
    )
    if found is None:
        return hessian
    weights = model.objectives.output_multipliers(found[2], first.objective_outputs.size)
    nonlinear = found[1][found[1].size - first.constraints.size :]
    prices = model.constraints.output_multipliers(nonlinear, first.constraint_outputs.size)
    slopes = [(one.x, weights.dot(one.objective_gradients) + prices.dot(one.constraint_gradients)) for one in trail]
    for (old, before), (new, after) in pairwise(slopes):
        hessian = bfgs(hessian, new - old, after - before, hessian.dot(new - old), DAMPING)
    return hessian
