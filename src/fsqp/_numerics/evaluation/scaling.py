"""The solver's variables, and the scale of each: a value that never changes."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, Mask


def powers_of_two(numbers: Array) -> Array:
    return np.ldexp(1.0, np.round(np.log2(numbers)).astype(int))


class Scaling(NamedTuple):
    """The user's x is ``factors * x``. The factors are powers of two, so the conversion is exact both ways.

    A variable's scale at x is ``max(lengths, |x - origin|)``. Until it is measured, its origin is 0, so that its size
    serves as the guess. A measurement moves the origin to the point where it was made, and the scale then grows again
    as the variable moves away from there.
    """

    factors: Array
    origin: Array
    lengths: Array
    is_measured: Mask
    # Whether scales were measured that the factors have yet to take in.
    has_new_scales: bool = False

    @classmethod
    def identity(cls, variables: int) -> "Scaling":
        return cls(np.ones(variables), np.zeros(variables), np.ones(variables), np.zeros(variables, dtype=bool))

    def scales(self, x: Array) -> Array:
        """The length that a move in each variable is relative to."""
        return np.maximum(np.abs(x - self.origin), self.lengths)

    def measured(self, x: Array, lengths: Array, variables: Mask) -> "Scaling":
        """With these variables given their measured scales at x."""
        origin, lengths = np.where(variables, x, self.origin), np.where(variables, lengths, self.lengths)
        return Scaling(self.factors, origin, lengths, self.is_measured | variables, has_new_scales=True)

    def times(self, factors: Array) -> "Scaling":
        """With the factors multiplied by about these. Each variable's least scale is 1 in the new variables."""
        factors = powers_of_two(factors)
        return self._replace(
            factors=self.factors * factors, origin=self.origin / factors, lengths=np.ones(factors.size)
        )
