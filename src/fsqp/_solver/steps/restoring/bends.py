"""How far the constraints will bend away from their gradients, judged by the last step."""

import numpy as np

from fsqp._arrays import Array, Mask

# A constraint keeps its rate while its own variables make less than this part of the squared step.
UNMOVED = 1e-10


class Bends:
    """A move s is expected to raise a constraint by ``rate * |s|^2`` more than its gradient says.

    Of many constraints each usually curves in a few variables, and only those count towards its ``|s|``.
    """

    def __init__(self, are_many: bool) -> None:
        self._are_many = are_many
        self._rates: Array | None = None
        self._curves_in: Mask | None = None

    def update(self, turns: Array, step: Array, length: float) -> None:
        """``turns`` are the changes in the gradients over ``step``."""
        if not self._are_many:
            self._rates = turns.dot(step) * (0.5 / length / length)
            return
        self._curves_in = turns != 0 if self._curves_in is None else self._curves_in | (turns != 0)
        squares, earlier = self._curves_in.dot(step * step), 0.0 if self._rates is None else self._rates
        self._rates = np.where(squares > UNMOVED * length * length, 0.5 * turns.dot(step) / squares, earlier)

    def expected(self, move: Array, length: float) -> Array | None:
        if self._rates is None:
            return None
        return self._rates * (length * length if self._curves_in is None else self._curves_in.dot(move * move))
