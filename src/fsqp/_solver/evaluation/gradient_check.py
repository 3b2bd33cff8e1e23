"""Comparing the user's gradients with differences."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array
from fsqp._solver.evaluation.differences import CENTRAL_STEP, FORWARD_STEP, Steps
from fsqp._solver.evaluation.gate import Gate
from fsqp._solver.evaluation.iterate import Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.evaluation.slopes import Site

RELATIVE_TOLERANCE = 1e-4


def find_wrong_gradient(model: Model, iterate: Iterate) -> str | None:
    """Describe the entry that differences contradict most, if there is one."""
    gates = [gate for gate in model.gates if gate.source.gradient is not None]
    if not gates:
        return None
    x = model.region.from_user(iterate.user_x)
    site = model.site(x, iterate.objective_outputs, iterate.constraint_outputs)
    bases, units = site.bases, model.region.to_user(np.ones(x.size))
    given = {gate: gate.gradients(x) for gate in gates}
    precision, noisy = model.slopes.precision, model.slopes.noisy
    lengths = noisy.first_lengths(x) if precision.is_noisy else model.slopes.differences.lengths(x, CENTRAL_STEP)
    forward, central = (_estimates(model, site, lengths, order) for order in (False, True))
    worst, finding = 1.0, None
    for gate in gates:
        size = np.maximum(np.abs(given[gate]), np.abs(central[gate]))
        terms = np.abs(bases[gate]) + size.dot(np.abs(x))
        # Rounding, and the disagreement of two kinds of difference, show how far they can be trusted.
        errors = 100 * EPS * terms + 4 * precision.errors(gate, bases[gate])
        doubt = errors[:, None] / lengths + 2 * np.abs(forward[gate] - central[gate])
        allowed = RELATIVE_TOLERANCE * size + FORWARD_STEP * size.max(axis=1, keepdims=True) + doubt + TINY
        excess = np.nan_to_num(np.abs(given[gate] - central[gate]) / allowed)
        excess[:, model.region.lower == model.region.upper] = 0.0
        if excess.size and excess.max() > worst:
            worst = excess.max()
            row, column = np.unravel_index(excess.argmax(), excess.shape)
            finding = (
                f"The gradient looks wrong: {gate.describe(x, int(row), gradient=True)} gives "
                f"{given[gate][row, column] / units[column]:.8g} for component {column + 1} (x[{column}] in Python), "
                f"but differences give {central[gate][row, column] / units[column]:.8g}."
            )
    return finding


def _estimates(model: Model, site: Site, lengths: Array, central: bool) -> dict[Gate, Array]:
    slopes = model.slopes
    if slopes.precision.is_noisy:
        steps = Steps(slopes.noisy.steps(lengths).forward, lengths if central else None)
        return slopes.differences.gradients(site.x, site.bases, steps, site.probe)
    found: dict[Gate, Array] = {}
    slopes.plain(site, found, dict.fromkeys(site.bases, central))
    return found
