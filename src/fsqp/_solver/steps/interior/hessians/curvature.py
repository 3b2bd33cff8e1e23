"""What a Hessian model is given, and what it gives."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from fsqp._arrays import Array
from fsqp._matrices import magnitudes
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# Up to so many variables, a low-rank term is written out in the matrix that is reported: 8 MB of numbers.
LARGEST_DENSE = 1000


class Curvature(NamedTuple):
    """``sum(matrices) + vectors.T @ diag(signs) @ vectors``, which may be indefinite.

    The matrices are kept apart, since the Newton system adds them up several times faster than SciPy does.
    """

    matrices: tuple[sparse.csr_array, ...]
    vectors: Array
    signs: Array

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Curvature":
        return cls((matrix,), np.zeros((0, matrix.shape[0])), np.zeros(0))

    @classmethod
    def zero(cls, n: int) -> "Curvature":
        return cls((), np.zeros((0, n)), np.zeros(0))

    @classmethod
    def sum(cls, terms: list["Curvature"]) -> "Curvature":
        matrices, vectors, signs = zip(*terms, strict=True)
        return cls(sum(matrices, ()), np.concatenate(vectors), np.concatenate(signs))

    @property
    def sparse_part(self) -> sparse.csr_array:
        n = self.vectors.shape[1]
        return sum(self.matrices[1:], self.matrices[0]) if self.matrices else sparse.csr_array((n, n))

    def as_matrix(self) -> sparse.csr_array:
        """Beyond `LARGEST_DENSE` variables, only the diagonal of the low-rank term is included."""
        if not self.signs.size:
            return self.sparse_part
        if self.vectors.shape[1] > LARGEST_DENSE:
            return sparse.csr_array(self.sparse_part + sparse.diags_array(self.signs @ self.vectors**2))
        return sparse.csr_array(self.sparse_part + (self.vectors.T * self.signs) @ self.vectors)


class Part:
    """The terms of the Lagrangian that come from some of the functions.

    ``factors`` are always the objectives' weights followed by the multipliers of the nonlinear rows.
    """

    def __init__(self, model: Model, evaluators: list[Evaluator]) -> None:
        self.model, self.evaluators = model, evaluators
        members = set(evaluators)
        self._is_inside = np.concatenate(
            [
                np.repeat([one in members for one in rows.evaluators], [one.size or 0 for one in rows.evaluators])[
                    rows.take
                ]
                for rows in (model.objectives, model.constraints)
                if rows.size
            ]
        )

    def output_weights(self, iterate: Iterate, factors: Array) -> dict[Evaluator, Array]:
        """The factor of each output, as the user signed it."""
        model, count = self.model, iterate.objectives.size
        objectives, constraints = (
            rows.split(rows.output_multipliers(part, outputs.size))
            for rows, part, outputs in (
                (model.objectives, factors[:count], iterate.objective_outputs),
                (model.constraints, factors[count:], iterate.constraint_outputs),
            )
        )
        return {one: np.add(objectives.get(one, 0.0), constraints.get(one, 0.0)) for one in self.evaluators}

    def gradient(self, iterate: Iterate, factors: Array) -> Array:
        factors, count = factors * self._is_inside, iterate.objectives.size
        blocks = (factors[:count], iterate.objective_gradients), (factors[count:], iterate.constraint_gradients)
        return sum((weights @ matrix for weights, matrix in blocks if weights.any()), np.zeros(iterate.x.size))

    def gradient_terms(self, iterate: Iterate, factors: Array) -> Array:
        """For each entry of the gradient, the summed sizes of its terms."""
        factors, count = np.abs(factors) * self._is_inside, iterate.objectives.size
        return factors[:count] @ abs(iterate.objective_gradients) + factors[count:] @ magnitudes(
            iterate.constraint_gradients
        )


class HessianModel(Protocol):
    def at(self, iterate: Iterate, factors: Array) -> Curvature | None:
        """The Hessian of one part, or None if this model cannot give it."""
