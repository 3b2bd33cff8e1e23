"""Telling that a failed run has ended where a function is not smooth."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Mask
from fsqp._numerics.derivatives.differences import Steps
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator, forgiving
from fsqp._solver.model.iterate import NOISE_BOUND, Iterate
from fsqp._solver.model.model import Model

# At a kink, the slopes on the two sides differ by at least this part of the gradient.
JUMP = 0.01
# Over a step this many times longer, curvature makes them differ as many times more, and a kink does not.
LONGER = 10.0


def find_kink(model: Model, iterate: Iterate, variables: Mask | bool = True) -> str | None:
    """Name an active function and a variable in which the slope jumps at the iterate, if there are any."""
    if model.is_sparse:
        return None
    site, derivatives = model.site(iterate), model.derivatives
    x, lengths = site.x, derivatives.central_steps(site.x)
    jumps, gradients = [], {}
    for steps in (lengths, LONGER * lengths):
        curvatures = {evaluator: np.zeros((base.size, x.size)) for evaluator, base in site.bases.items()}
        gradients = derivatives.differences.gradients(
            x, site.bases, Steps(steps, steps), forgiving(site.probe), None, curvatures
        )
        jumps.append(
            {evaluator: np.abs(np.nan_to_num(curvature)) * steps for evaluator, curvature in curvatures.items()}
        )
    is_active = _active_outputs(model, site, iterate, LONGER * lengths)
    for evaluator, base in site.bases.items():
        near, far = jumps[0][evaluator], jumps[1][evaluator]
        uncertainty = (1e3 * EPS * np.abs(base) + 20 * derivatives.noise_model.errors(evaluator, base))[
            :, None
        ] / lengths + TINY
        steepest = np.abs(np.nan_to_num(gradients[evaluator])).max(axis=1, keepdims=True)
        is_kink = (near > JUMP * steepest + uncertainty) & (far < 0.3 * LONGER * near)
        for row, column in np.argwhere(is_kink & variables & (is_active[evaluator] != 0)[:, None]):
            call = evaluator.describe(x, int(row))
            return f"{call} has a kink or a jump in component {column + 1} (x[{column}] in Python)"
    return None


def _active_outputs(model: Model, site: Site, iterate: Iterate, steps: Array) -> dict[Evaluator, Array]:
    """Nonzero for each output that such a step in one variable, or noise, could bring to its limit or to the top."""
    errors = iterate.errors
    gaps = iterate.objective - iterate.objectives - (NOISE_BOUND * errors.objectives if errors else 0.0)
    slacks = -iterate.constraints - (NOISE_BOUND * errors.constraints if errors else 0.0)
    slacks[model.inequalities :] = 0.0
    is_leading = gaps <= np.abs(iterate.objective_gradients * steps).max(axis=1)
    is_binding = slacks <= np.abs(iterate.constraint_gradients * steps).max(axis=1)
    return site.output_weights(is_leading / model.objectives.sign, is_binding / model.constraints.sign)
