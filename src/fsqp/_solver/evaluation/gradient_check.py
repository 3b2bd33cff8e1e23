"""Comparing the user's gradients with differences."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array
from fsqp._solver.evaluation.differences import CENTRAL_STEP, FORWARD_STEP
from fsqp._solver.evaluation.gate import Gate
from fsqp._solver.evaluation.iterate import Iterate
from fsqp._solver.evaluation.model import Model

RELATIVE_TOLERANCE = 1e-4


def find_wrong_gradient(model: Model, iterate: Iterate) -> str | None:
    """Describe the entry that differences contradict most, if there is one."""
    gates = [gate for gate in model.gates if gate.source.gradient is not None]
    if not gates:
        return None
    x = iterate.x
    bases = model.split(iterate.objective_outputs, iterate.constraint_outputs)
    given = {gate: gate.gradients(x) for gate in gates}
    forward, central = (_estimates(model, x, bases, order) for order in (False, True))
    worst, finding = 1.0, None
    for gate in gates:
        size = np.maximum(np.abs(given[gate]), np.abs(central[gate]))
        terms = np.abs(bases[gate]) + size.dot(np.abs(x))
        # Rounding, and the disagreement of two kinds of difference, show how far they can be trusted.
        doubt = 100 * EPS * terms[:, None] / model.differences.steps(x, CENTRAL_STEP) + 2 * np.abs(
            forward[gate] - central[gate]
        )
        allowed = RELATIVE_TOLERANCE * size + FORWARD_STEP * size.max(axis=1, keepdims=True) + doubt + TINY
        excess = np.nan_to_num(np.abs(given[gate] - central[gate]) / allowed)
        excess[:, model.region.lower == model.region.upper] = 0.0
        if excess.size and excess.max() > worst:
            worst = excess.max()
            row, column = np.unravel_index(excess.argmax(), excess.shape)
            finding = (
                f"The gradient looks wrong: {gate.describe(x, int(row), gradient=True)} gives "
                f"{given[gate][row, column]:.8g} for component {column + 1} (x[{column}] in Python), "
                f"but differences give {central[gate][row, column]:.8g}."
            )
    return finding


def _estimates(model: Model, x: Array, bases: dict[Gate, Array], central: bool) -> dict[Gate, Array]:
    found: dict[Gate, Array] = {}
    model.difference(x, bases, found, dict.fromkeys(bases, central))
    return found
