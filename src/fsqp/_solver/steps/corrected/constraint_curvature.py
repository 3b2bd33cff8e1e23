"""How far the constraints will curve away from their gradients, judged by the last step."""

import numpy as np

from fsqp._arrays import Array, Mask, row_norms

# A constraint keeps its rates while its own variables make less than this part of the squared step.
UNMOVED = 1e-10


class ConstraintCurvature:
    """A move s is expected to raise a constraint by ``rate * |s|^2`` more than its gradient says.

    Of many constraints each usually curves in a few variables, and only those count towards its ``|s|``. One of them
    is also likely to curve more in a new direction than in the last, so the whole change in its gradient is heeded.
    """

    def __init__(self, are_many: bool) -> None:
        self._are_many = are_many
        # With many constraints, a second row holds the rates that the whole changes would allow.
        self._rates: Array | None = None
        self._curves_in: Mask | None = None

    def update(self, changes: Array, step: Array, length: float) -> None:
        """``changes`` are those in the gradients over ``step``."""
        if not self._are_many:
            self._rates = changes.dot(step * (0.5 / length / length))
            return
        self._curves_in = changes != 0 if self._curves_in is None else self._curves_in | (changes != 0)
        squares, earlier = self._curves_in.dot(step * step), 0.0 if self._rates is None else self._rates
        rates = 0.5 * np.array((changes.dot(step) / squares, row_norms(changes) / np.sqrt(squares)))
        self._rates = np.where(squares > UNMOVED * length * length, rates, earlier)

    def expected(self, move: Array, length: float) -> tuple[Array, Array] | None:
        """The rises beyond the linear ones, and by how much each may be wrong."""
        if self._rates is None:
            return None
        if self._curves_in is None:
            rises = self._rates * (length * length)
            return rises, np.abs(rises)
        squares = self._curves_in.dot(move * move)
        return self._rates[0] * squares, self._rates[1] * squares
