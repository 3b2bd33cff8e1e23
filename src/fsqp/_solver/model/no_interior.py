"""Deciding which inequalities are relaxed for lack of an interior, and by how much."""

import numpy as np

from fsqp._arrays import TINY, Array, row_norms
from fsqp._solver.model.iterate import ROUNDING_OF_X, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.relaxation import normal_accuracy, rows_without_room

# A noisy row is relaxed by at least this many times its error.
NOISE_ALLOWANCE = 2.0
# Rows are relaxed by half the tolerance, but by no more than half of this unless they need it to hold at all.
USUAL_TOLERANCE = 1e-8
# A point that is inside the relaxed rows by this many times their relaxation shows that they do leave room.
ROOM = 100.0


class Inequalities:
    """The nonlinear inequalities at an iterate. In phase 1 they are that iterate's objectives."""

    def __init__(self, model: Model, iterate: Iterate, in_phase_1: bool = False) -> None:
        rows, errors = slice(model.inequalities), iterate.errors
        self._model, self._iterate = model, iterate
        self.values = (iterate.objectives if in_phase_1 else iterate.constraints)[rows]
        self._gradients = (iterate.objective_gradients if in_phase_1 else iterate.constraint_gradients)[rows]
        self._errors = (errors.objectives if in_phase_1 else errors.constraints)[rows] if errors else None

    def uncertainties(self) -> Array:
        """By how much rounding or noise alone may put each row above its limit."""
        rounding = self._iterate.rounding(self._gradients)
        return rounding if self._errors is None else np.maximum(rounding, NOISE_ALLOWANCE * self._errors)

    def violation(self) -> float:
        """The most by which a row breaks the user's own limit, beyond twice its uncertainty."""
        if not self._model.relaxation:
            return self.values.max(initial=0.0)
        return (self.values + self._model.relaxation.amounts - 2 * self.uncertainties()).max(initial=0.0)

    def allowances(self) -> Array:
        """By how much each row is relaxed, if it has to be."""
        return self._within(0.5 * min(self._model.tolerance, USUAL_TOLERANCE))

    def allowances_to_hold(self) -> Array | None:
        """Allowances by which all rows hold here, or None if one is violated by more than the tolerance."""
        most = self._within(self._model.tolerance)
        return np.clip(2 * self.values, self.allowances(), most) if (self.values < most).all() else None

    def _within(self, tolerance: float) -> Array:
        """The tolerance is relative for a row that varies by less than 1, so that small units keep their meaning."""
        sizes = np.abs(self.values) + np.abs(self._gradients).dot(self._iterate.scales)
        return np.maximum(
            tolerance * np.where(self._gradients.any(axis=1), np.minimum(sizes, 1.0), 1.0), self.uncertainties()
        )

    def relax_if_no_room(self, allowances: Array) -> bool:
        """Relax the active rows that leave no interior, and return whether there are any.

        A row without a slope says nothing of its interior, so it does not count.
        """
        model, iterate = self._model, self._iterate
        normals = self._gradients * iterate.scales
        lengths = row_norms(normals)
        # Rows whose sum is 0 are as far inside as the others are outside.
        outside = ((self.values + self.uncertainties()) / lengths).max(where=lengths > 0, initial=0.0) * lengths
        margins = self.uncertainties() + ROUNDING_OF_X * lengths + outside
        is_active = (self.values >= -model.inequalities * margins) & (lengths > 0)
        if model.relaxation:
            is_active &= model.relaxation.amounts < 0.1 * allowances
        if not (rows := np.flatnonzero(is_active)).size:
            return False
        noise = None if iterate.errors is None or self._errors is None else (self._errors[rows], iterate.errors.steps)
        accuracy = normal_accuracy(lengths[rows], iterate.x, iterate.scales, noise)
        normals = normals[rows] / (lengths[rows, None] + TINY)
        rows = rows[rows_without_room(model.region, iterate.x, iterate.scales, normals, accuracy)]
        if rows.size:
            model.relax(np.where(np.isin(np.arange(allowances.size), rows), allowances, 0.0))
        return bool(rows.size)


def without_needless_relaxation(model: Model, current: Iterate) -> Iterate:
    """The iterate under the user's own limits again, if it is well inside them: the rows only touched somewhere."""
    if model.relaxation is None:
        return current
    amounts = model.relaxation.amounts
    if not (current.constraints[: model.inequalities] <= -ROOM * amounts).all():
        return current
    model.adopt(model.setup._replace(relaxation=None))
    return model.recompute_gradients(current, (current.objective_gradients, current.constraint_gradients)) or current
