"""Comparing the user's sparse gradients with differences, in a few probes."""

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Indices
from fsqp._matrices import Matrix, dense_row
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._solver.model.model import Model

# A slope may differ from its difference by this part of the root sum of squares of its terms, beyond that
# difference's own error.
RELATIVE_TOLERANCE = 1e-4


def find_wrong_entry(model: Model, site: Site, evaluator: Evaluator) -> tuple[int, int, float, float] | None:
    """The row and the column of a wrong entry, with its stated and its differenced value.

    All rows are tested along one direction. The variables of the worst row are then halved until one is left.
    """
    x, given = site.x, evaluator.gradients(site.x)
    move = model.region.generic_move(x, 0, model.derivatives.central_steps(x) / model.region.scales(x))
    excess, _ = _excess(model, site, evaluator, given, move)
    row, columns = int(excess.argmax()), np.flatnonzero(move)
    if excess[row] <= 1:
        return None

    def along(chosen: Indices) -> tuple[float, float]:
        part = np.zeros(x.size)
        part[chosen] = move[chosen]
        excess, changes = _excess(model, site, evaluator, given, part)
        return excess[row], changes[row]

    while columns.size > 1:
        columns = max(np.array_split(columns, 2), key=along)
    (worst, change), column = along(columns), int(columns[0])
    return (row, column, dense_row(given, row)[column], change / move[column]) if worst > 1 else None


def _excess(model: Model, site: Site, evaluator: Evaluator, given: Matrix, move: Array) -> tuple[Array, Array]:
    """Each row's mismatch along the move, as a multiple of what is allowed, and its differenced change."""
    x, base = site.x, site.bases[evaluator]
    half, whole = site.probe(model.region.clip(np.array([x + move / 2, x + move])), [evaluator])[0] - base
    change = 4 * half - whole
    errors = 100 * EPS * (np.abs(base) + abs(given) @ np.abs(x))
    errors += 10 * model.derivatives.noise_model.errors(evaluator, base)
    allowed = RELATIVE_TOLERANCE * np.sqrt((given * given) @ move**2) + errors + np.abs(change - whole) + TINY
    return np.nan_to_num(np.abs(change - given @ move) / allowed), change
