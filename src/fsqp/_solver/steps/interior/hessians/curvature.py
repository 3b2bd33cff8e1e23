"""What a Hessian model gives, and the model that asks the user."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from fsqp._arrays import Array
from fsqp._solver.model.iterate import Iterate

# From an iterate, the objectives' weights and the nonlinear rows' multipliers to the full symmetric matrix.
HessianFunction = Callable[[Iterate, Array, Array], sparse.csr_array]
# Up to so many variables, a low-rank term is written out in the matrix that is reported: 8 MB of numbers.
LARGEST_DENSE = 1000


class Curvature(NamedTuple):
    """``matrix + vectors.T @ diag(signs) @ vectors``, which may be indefinite."""

    matrix: sparse.csr_array
    vectors: Array
    signs: Array

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Curvature":
        return cls(matrix, np.zeros((0, matrix.shape[0])), np.zeros(0))

    @classmethod
    def zero(cls, n: int) -> "Curvature":
        return cls.of(sparse.csr_array((n, n)))

    def times(self, factor: float) -> "Curvature":
        return Curvature(self.matrix * factor, self.vectors * factor**0.5, self.signs)

    def as_matrix(self) -> sparse.csr_array:
        """Beyond `LARGEST_DENSE` variables, only the diagonal of the low-rank term is included."""
        if not self.signs.size:
            return self.matrix
        if self.matrix.shape[0] > LARGEST_DENSE:
            return sparse.csr_array(self.matrix + sparse.diags_array(self.signs @ self.vectors**2))
        return sparse.csr_array(self.matrix + (self.vectors.T * self.signs) @ self.vectors)


class HessianModel(Protocol):
    def at(self, iterate: Iterate, weights: Array, multipliers: Array) -> Curvature:
        """The Hessian of ``weights @ objectives + multipliers @ constraints``. It is asked for at every iterate."""


class GivenHessian:
    def __init__(self, function: HessianFunction) -> None:
        self._function = function

    def at(self, iterate: Iterate, weights: Array, multipliers: Array) -> Curvature:
        """An entry that is not finite counts as 0, and the line search makes up for it."""
        matrix = self._function(iterate, weights, multipliers)
        data = np.where(np.isfinite(matrix.data), matrix.data, 0.0)
        return Curvature.of(sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape))
