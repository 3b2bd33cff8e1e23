"""The curvature that an earlier run had learnt, from its gradients."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fsqp._arrays import TINY, Array, norm
from fsqp._numerics.interface.problem import Trace
from fsqp._numerics.qp.minimax import solve_minimax
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.corrected.quasi_newton import LEAST_CURVATURE
from fsqp._solver.steps.hessian import bfgs

# The multipliers need a Hessian, and the Hessian needs multipliers.
ROUNDS = 2


def recalled_hessian(model: Model, first: Iterate, trail: Sequence[Trace]) -> Array:
    """BFGS along the trail, with the multipliers that hold at its end."""
    slope = norm(first.objective_gradients[first.objectives.argmax()]) / max(1.0, first.size)
    hessian, limits = np.eye(first.x.size) * (slope or 1.0), model.linearise(first, model.equalities)
    for _ in range(ROUNDS):
        found = solve_minimax(
            hessian, first.objectives, first.objective_gradients, limits.matrix, limits.lower, limits.upper
        )
        if found is None:
            break
        weights = model.objectives.output_multipliers(found[2], first.objective_outputs.size)
        nonlinear = found[1][found[1].size - first.constraints.size :]
        multipliers = model.constraints.output_multipliers(nonlinear, first.constraint_outputs.size)
        slopes = [weights.dot(one.objective_gradients) + multipliers.dot(one.constraint_gradients) for one in trail]
        steps = [
            (new.x - old.x, after - before) for (old, before), (new, after) in pairwise(zip(trail, slopes, strict=True))
        ]
        hessian = _learnt(steps, hessian)
    return hessian


def _learnt(steps: list[tuple[Array, Array]], default: Array) -> Array:
    """From steps and the changes of the gradient over them."""
    curvatures = [step.dot(change) / (step.dot(step) + TINY) for step, change in steps]
    if not (upward := [curvature for curvature in curvatures if 0 < curvature < np.inf]):
        return default
    # Directions that no step has tried get the latest curvature.
    hessian = np.eye(len(default)) * upward[-1]
    for step, change in steps:
        hessian = bfgs(hessian, step, change, hessian.dot(step), LEAST_CURVATURE)
    return hessian
