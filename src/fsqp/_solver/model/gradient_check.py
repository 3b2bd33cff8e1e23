"""Comparing the user's gradients with differences."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array
from fsqp._matrices import as_dense
from fsqp._numerics.derivatives.differences import FORWARD_STEP
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.sparse_gradient_check import find_wrong_entry

# An entry may differ from its difference by this part of its size, beyond the error of that difference.
RELATIVE_TOLERANCE = 1e-4


def find_wrong_gradient(model: Model, iterate: Iterate) -> str | None:
    """Describe the entry that differences contradict most, if there is one."""
    evaluators = [evaluator for evaluator in model.evaluators if evaluator.source.gradient is not None]
    if not evaluators:
        return None
    site, scaling = model.site(iterate), model.region.factors
    x, bases = site.x, site.bases
    if model.is_sparse:
        entries = ((one, find_wrong_entry(model, site, one)) for one in evaluators if one.size)
        return next((_finding(one, x, scaling, *entry) for one, entry in entries if entry), None)
    given = {evaluator: as_dense(evaluator.gradients(x)) for evaluator in evaluators}
    noise_model, lengths = model.derivatives.noise_model, model.derivatives.central_steps(x)
    forward, central = (model.derivatives.by_differences(site, order) for order in (False, True))
    worst, finding = 1.0, None
    for evaluator in evaluators:
        size = np.maximum(np.abs(given[evaluator]), np.abs(central[evaluator]))
        terms = np.abs(bases[evaluator]) + size.dot(np.abs(x))
        # Rounding, and the disagreement of two kinds of difference, show how far they can be trusted.
        errors = 100 * EPS * terms + 4 * noise_model.errors(evaluator, bases[evaluator])
        uncertainty = errors[:, None] / lengths + 2 * np.abs(forward[evaluator] - central[evaluator])
        allowed = RELATIVE_TOLERANCE * size + FORWARD_STEP * size.max(axis=1, keepdims=True) + uncertainty + TINY
        excess = np.nan_to_num(np.abs(given[evaluator] - central[evaluator]) / allowed)
        excess[:, model.region.lower == model.region.upper] = 0.0
        if excess.size and excess.max() > worst:
            worst = excess.max()
            row, column = np.unravel_index(excess.argmax(), excess.shape)
            stated, found = (float(one[evaluator][row, column]) for one in (given, central))
            finding = _finding(evaluator, x, scaling, int(row), int(column), stated, found)
    return finding


def _finding(evaluator: Evaluator, x: Array, scaling: Array, row: int, column: int, stated: float, found: float) -> str:
    return (
        f"The gradient looks wrong: {evaluator.describe(x, row, gradient=True)} gives {stated / scaling[column]:.8g} "
        f"for component {column + 1} (x[{column}] in Python), but differences give {found / scaling[column]:.8g}."
    )
