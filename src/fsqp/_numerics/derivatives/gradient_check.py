"""Comparing the user's gradients with differences: entry by entry, or in a few probes along one direction."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, TINY, Array, Indices
from fsqp._matrices import Matrix, as_dense, dense_row
from fsqp._numerics.derivatives.differences import FORWARD_STEP
from fsqp._numerics.derivatives.provider import Derivatives
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator

# An entry may differ from its difference by this part of its size, and a slope along a direction by this part of the
# root sum of squares of its terms. Both are beyond the error of the difference itself.
RELATIVE_TOLERANCE = 1e-4


class WrongEntry(NamedTuple):
    """The slopes are in the solver's variables."""

    evaluator: Evaluator
    row: int
    column: int
    stated: float
    differenced: float

    def described(self, x: Array) -> str:
        evaluator, row, column, *slopes = self
        stated, found = (slope / evaluator.region.factors[column] for slope in slopes)
        return (
            f"The gradient looks wrong: {evaluator.describe(x, row, gradient=True)} gives {stated:.8g} "
            f"for component {column + 1} (x[{column}] in Python), but differences give {found:.8g}."
        )


def find_wrong_entry(derivatives: Derivatives, site: Site, is_sparse: bool) -> WrongEntry | None:
    """The entry of a given gradient that differences contradict most, if there is one."""
    x, evaluators = site.x, [one for one in site.bases if one.source.gradient is not None]
    if not is_sparse:
        return _worst_entry(derivatives, site, evaluators) if evaluators else None
    for one in (one for one in evaluators if one.size):
        move = one.region.generic_move(x, 0, derivatives.central_steps(x) / one.region.scales(x))
        errors = 10 * derivatives.noise_model.errors(one, site.bases[one])
        if entry := wrong_entry_along(site, one, one.gradients(x), move, errors):
            return entry
    return None


def _worst_entry(derivatives: Derivatives, site: Site, evaluators: list[Evaluator]) -> WrongEntry | None:
    x, bases = site.x, site.bases
    given = {evaluator: as_dense(evaluator.gradients(x)) for evaluator in evaluators}
    noise_model, lengths = derivatives.noise_model, derivatives.central_steps(x)
    forward, central = (derivatives.by_differences(site, order) for order in (False, True))
    worst, entry = 1.0, None
    for evaluator in evaluators:
        size = np.maximum(np.abs(given[evaluator]), np.abs(central[evaluator]))
        terms = np.abs(bases[evaluator]) + size.dot(np.abs(x))
        # Rounding, and the disagreement of two kinds of difference, show how far they can be trusted.
        errors = 100 * EPS * terms + 4 * noise_model.errors(evaluator, bases[evaluator])
        uncertainty = errors[:, None] / lengths + 2 * np.abs(forward[evaluator] - central[evaluator])
        allowed = RELATIVE_TOLERANCE * size + FORWARD_STEP * size.max(axis=1, keepdims=True) + uncertainty + TINY
        excess = np.nan_to_num(np.abs(given[evaluator] - central[evaluator]) / allowed)
        excess[:, evaluator.region.lower == evaluator.region.upper] = 0.0
        if excess.size and excess.max() > worst:
            worst = excess.max()
            row, column = map(int, np.unravel_index(excess.argmax(), excess.shape))
            entry = WrongEntry(evaluator, row, column, given[evaluator][row, column], central[evaluator][row, column])
    return entry


def wrong_entry_along(
    site: Site, evaluator: Evaluator, given: Matrix, move: Array, errors: Array | float
) -> WrongEntry | None:
    """All rows are tested along the move. The variables of the worst row are then halved until one is left.

    ``errors`` are those of the outputs, beyond their rounding.
    """
    x, base = site.x, site.bases[evaluator]
    errors = errors + 100 * EPS * (np.abs(base) + abs(given) @ np.abs(x))

    def along(chosen: Indices) -> tuple[Array, Array]:
        """Each row's mismatch, as a multiple of what is allowed, and its differenced change."""
        part = np.zeros(x.size)
        part[chosen] = move[chosen]
        half, whole = site.probe(evaluator.region.clip(np.array([x + part / 2, x + part])), [evaluator])[0] - base
        change = 4 * half - whole
        allowed = RELATIVE_TOLERANCE * np.sqrt((given * given) @ part**2) + errors + np.abs(change - whole) + TINY
        return np.nan_to_num(np.abs(change - given @ part) / allowed), change

    columns = np.flatnonzero(move)
    excess = along(columns)[0]
    if excess[row := int(excess.argmax())] <= 1:
        return None
    while columns.size > 1:
        columns = max(np.array_split(columns, 2), key=lambda chosen: along(chosen)[0][row])
    (excess, change), column = along(columns), int(columns[0])
    entry = WrongEntry(evaluator, row, column, dense_row(given, row)[column], change[row] / move[column])
    return entry if excess[row] > 1 else None
