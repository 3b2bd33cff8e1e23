"""Telling that a failed run has ended where a function is not smooth."""

import numpy as np

from fsqp._arrays import EPS, TINY
from fsqp._solver.derivatives.differences import CENTRAL_STEP, Steps
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# The slopes on the two sides differ by this part of the gradient. Unlike curvature, a kink does not make them differ
# more over a longer step.
JUMP = 0.01
LONGER = 10.0


def find_kink(model: Model, iterate: Iterate) -> str | None:
    x, slopes = model.region.from_user(iterate.user_x), model.derivatives
    site = model.site(x, iterate.objective_outputs, iterate.constraint_outputs)
    lengths = (
        slopes.noisy.first_lengths(x) if slopes.noise_model.is_noisy else slopes.differences.lengths(x, CENTRAL_STEP)
    )
    jumps, gradients = [], {}
    for steps in (lengths, LONGER * lengths):
        bends = {evaluator: np.zeros((base.size, x.size)) for evaluator, base in site.bases.items()}
        gradients = slopes.differences.gradients(x, site.bases, Steps(steps, steps), site.probe, None, bends)
        jumps.append({evaluator: np.abs(np.nan_to_num(bend)) * steps for evaluator, bend in bends.items()})
    for evaluator, base in site.bases.items():
        near, far = jumps[0][evaluator], jumps[1][evaluator]
        doubt = (1e3 * EPS * np.abs(base) + 20 * slopes.noise_model.errors(evaluator, base))[:, None] / lengths + TINY
        steepest = np.abs(np.nan_to_num(gradients[evaluator])).max(axis=1, keepdims=True)
        for row, column in np.argwhere((near > JUMP * steepest + doubt) & (far < 0.3 * LONGER * near)):
            return (
                f"No step leads lower, but no solution can be confirmed: {evaluator.describe(x, int(row))} has a kink or a "
                f"jump in component {column + 1} (x[{column}] in Python), and the method needs smooth functions. "
                "Write each branch of an abs, max or min as an objective or a constraint of its own."
            )
    return None
