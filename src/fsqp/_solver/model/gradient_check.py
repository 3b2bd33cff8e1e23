"""Comparing the user's gradients with differences."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array
from fsqp._solver.derivatives.differences import CENTRAL_STEP, FORWARD_STEP, Steps
from fsqp._solver.derivatives.provider import Site
from fsqp._solver.evaluation.evaluator import Evaluator
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

RELATIVE_TOLERANCE = 1e-4


def find_wrong_gradient(model: Model, iterate: Iterate) -> str | None:
    """Describe the entry that differences contradict most, if there is one."""
    evaluators = [evaluator for evaluator in model.evaluators if evaluator.source.gradient is not None]
    if not evaluators:
        return None
    x = model.region.from_user(iterate.user_x)
    site = model.site(x, iterate.objective_outputs, iterate.constraint_outputs)
    bases, units = site.bases, model.region.to_user(np.ones(x.size))
    given = {evaluator: evaluator.gradients(x) for evaluator in evaluators}
    noise_model, noisy = model.derivatives.noise_model, model.derivatives.noisy
    lengths = noisy.first_lengths(x) if noise_model.is_noisy else model.derivatives.differences.lengths(x, CENTRAL_STEP)
    forward, central = (_estimates(model, site, lengths, order) for order in (False, True))
    worst, finding = 1.0, None
    for evaluator in evaluators:
        size = np.maximum(np.abs(given[evaluator]), np.abs(central[evaluator]))
        terms = np.abs(bases[evaluator]) + size.dot(np.abs(x))
        # Rounding, and the disagreement of two kinds of difference, show how far they can be trusted.
        errors = 100 * EPS * terms + 4 * noise_model.errors(evaluator, bases[evaluator])
        doubt = errors[:, None] / lengths + 2 * np.abs(forward[evaluator] - central[evaluator])
        allowed = RELATIVE_TOLERANCE * size + FORWARD_STEP * size.max(axis=1, keepdims=True) + doubt + TINY
        excess = np.nan_to_num(np.abs(given[evaluator] - central[evaluator]) / allowed)
        excess[:, model.region.lower == model.region.upper] = 0.0
        if excess.size and excess.max() > worst:
            worst = excess.max()
            row, column = np.unravel_index(excess.argmax(), excess.shape)
            finding = (
                f"The gradient looks wrong: {evaluator.describe(x, int(row), gradient=True)} gives "
                f"{given[evaluator][row, column] / units[column]:.8g} for component {column + 1} (x[{column}] in Python), "
                f"but differences give {central[evaluator][row, column] / units[column]:.8g}."
            )
    return finding


def _estimates(model: Model, site: Site, lengths: Array, central: bool) -> dict[Evaluator, Array]:
    slopes = model.derivatives
    if slopes.noise_model.is_noisy:
        steps = Steps(slopes.noisy.steps(lengths).forward, lengths if central else None)
        return slopes.differences.gradients(site.x, site.bases, steps, site.probe)
    found: dict[Evaluator, Array] = {}
    slopes.plain(site, found, dict.fromkeys(site.bases, central))
    return found
