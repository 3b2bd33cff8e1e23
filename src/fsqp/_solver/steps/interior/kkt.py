"""The Newton system of the barrier problem, factorised by QDLDL.

    [ H + diag(primal)   J'          ] [ step        ]   [ top    ]
    [ J                  -diag(dual) ] [ multipliers ] = [ bottom ]

QDLDL does not pivot, so both diagonal blocks are regularised, and iterative refinement removes the effect.
"""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from fsqp._arrays import TINY, Array, Indices, Mask, norm
from fsqp._matrices import have_same_pattern, with_entries
from fsqp._solver.steps.interior.hessians.curvature import Curvature

# Each diagonal entry of the equilibrated matrix moves away from 0 by this much. A pivot of that size costs
# eps / 1e-10 = 1e-6 of relative accuracy, which refinement recovers.
REGULARISATION = 1e-10
# It is raised a hundredfold, up to this, while a solve with the factors leaves a residual above MAX_FACTOR_ERROR.
MOST_REGULARISATION = 1e-4
MAX_FACTOR_ERROR = 1e-3
# Refinement ends once the equilibrated residual is this part of the right-hand side.
REFINED_RESIDUAL = 1e-11
# It makes at most so many solves. Each removes about one eigenvalue that is smaller than the regularisation.
MAX_SOLVES = 8


class KktSystem:
    """The unknowns marked in ``fixed`` get a step of 0. The stored pattern is the union of all that were loaded."""

    _solver: Any
    # Whether the factors have been tested for stability.
    _is_tested: bool

    def __init__(self, fixed: Mask, rows: int) -> None:
        self._n, self._size = fixed.size, fixed.size + rows
        self._is_free = np.concatenate((~fixed, np.ones(rows, dtype=bool)))
        # row * size + column for each entry of the lower triangle, in order.
        self._keys = np.arange(self._size, dtype=np.int64) * (self._size + 1)
        self._level, self._test = REGULARISATION, np.cos(np.arange(self._size))
        # For each block, the last matrix and where its entries are stored.
        self._maps: dict[int, tuple[sparse.csr_array, Indices]] = {}

    def load(self, curvature: Curvature, jacobian: sparse.csr_array, factor: float = 1.0) -> None:
        """Take H = factor * curvature, and J. The Hessian may leave out the last variables."""
        self._level = max(self._level / 10, REGULARISATION)
        blocks = [(self._n, jacobian), *((0, matrix) for matrix in curvature.matrices)]
        if not (self._maps and all(self._place(number, *block) for number, block in enumerate(blocks))):
            self._extend_pattern(blocks)
        places = np.concatenate([self._maps[number][1] for number in range(len(blocks))])
        entries = np.concatenate([jacobian.data, *(factor * matrix.data for matrix in curvature.matrices)])
        self._upper.data[:] = np.bincount(places, entries, self._keys.size + 1)[:-1]
        self._whole.data = self._upper.data[self._mirror]
        self._hessian_diagonal = self._upper.data[self._diagonal[: self._n]]
        self._squares = with_entries(jacobian, jacobian.data**2)
        self._signs = curvature.signs
        self._columns = np.zeros((self._signs.size, self._size))
        self._columns[:, : curvature.vectors.shape[1]] = factor**0.5 * curvature.vectors
        self._columns *= self._is_free

    def factorise(self, primal: Array, dual: Array, sizes: Array) -> bool:
        """Whether the inertia is right: H + diag(primal) is positive definite along the rows' null space.

        ``sizes`` holds the variables' magnitudes, so that regularisation does not hold back a large one.
        """
        is_free = self._is_free[: self._n]
        top = np.where(is_free, self._hessian_diagonal + primal, 1.0)
        columns = np.maximum(np.abs(top), 1.0)
        rows = self._squares @ (is_free / columns)
        rows[rows + dual < TINY] = 1.0
        self._weights = np.concatenate((columns, rows + dual)) ** -0.5
        self._whole.data[self._whole_diagonal] = np.concatenate((top, -dual))
        self._regularisation_shape = np.concatenate((sizes**-2.0, -rows))
        # A right inertia is believed until a solve casts doubt on the factors. A wrong one is checked at once.
        return (self._factorise() and self._has_right_inertia()) or self._stabilise()

    def solve(self, top: Array, bottom: Array, accuracy: float = REFINED_RESIDUAL) -> tuple[Array, Array]:
        """Refine by generalised conjugate residuals, which also copes with a few very small eigenvalues."""
        weights = self._weights
        right = np.concatenate((top, bottom)) * self._is_free
        solution = self._solve_regularised(right)
        residual = weights * (right - self._times(solution))
        size, error = norm(weights * right), norm(residual)
        if not (error <= MAX_FACTOR_ERROR * size or self._is_tested):
            self._stabilise()
            return self.solve(top, bottom, accuracy)
        earlier: list[tuple[Array, Array]] = []
        while error > accuracy * size and len(earlier) < MAX_SOLVES:
            move = self._solve_regularised(residual / weights)
            image = weights * self._times(move)
            for old_move, old_image in earlier:
                overlap = image @ old_image
                move, image = move - overlap * old_move, image - overlap * old_image
            length = norm(image)
            # If the image is lost in the move's rounding, the system is singular and what is left has no solution.
            if not length > 1e-4 * REGULARISATION * norm(move / weights):
                break
            move, image = move / length, image / length
            earlier.append((move, image))
            part = residual @ image
            solution += part * move
            residual -= part * image
            error = norm(residual)
        return solution[: self._n], solution[self._n :]

    def _has_right_inertia(self) -> bool:
        positive = np.count_nonzero(self._solver.factors()[1] > 0)
        if self._signs.size:
            # Woodbury's formula for the low-rank term U S U'. By Haynsworth's formula, the term changes the
            # number of positive eigenvalues by neg(S + U' inv(K) U) - neg(S).
            self._solved = np.array([self._solver.solve(column) for column in self._columns])
            capacitance = np.diag(self._signs) + self._columns @ self._solved.T
            if not np.isfinite(capacitance).all():
                return False
            values, vectors = np.linalg.eigh(capacitance)
            if not values.all():
                return False
            self._inverse = (vectors / values) @ vectors.T
            positive += np.count_nonzero(values < 0) - np.count_nonzero(self._signs < 0)
        return bool(positive == self._n)

    def _factorise(self) -> bool:
        self._regularisation, self._is_tested = self._level * self._regularisation_shape, False
        self._upper.data[self._diagonal] = self._whole.data[self._whole_diagonal] + self._regularisation
        if self._solver is None:
            try:
                self._solver = qdldl.Solver(self._upper, upper=True)
            except RuntimeError:
                return False
        else:
            self._solver.update(self._upper, upper=True)
        return True

    def _stabilise(self) -> bool:
        """Raise the regularisation while the factors are unstable. Return whether new ones have the right inertia."""
        level = self._level
        while not (is_stable := self._solver is not None and self._is_stable()) and self._level < MOST_REGULARISATION:
            self._level *= 100
            self._factorise()
        self._is_tested = True
        return self._level > level and self._solver is not None and self._has_right_inertia() and is_stable

    def _is_stable(self) -> bool:
        """Without pivoting, a small pivot can ruin the factors. One solve with a known right-hand side shows that."""
        right = self._regularised_times(self._test * self._weights)
        error = self._regularised_times(self._solver.solve(right)) - right
        return norm(self._weights * error) <= MAX_FACTOR_ERROR * norm(self._weights * right)

    def _regularised_times(self, vector: Array) -> Array:
        return self._whole @ vector + self._regularisation * vector

    def _solve_regularised(self, right: Array) -> Array:
        solution = self._solver.solve(right)
        if self._signs.size:
            solution -= (self._inverse @ (self._columns @ solution)) @ self._solved
        return solution

    def _times(self, vector: Array) -> Array:
        """The product with the matrix as it is without regularisation."""
        product = self._whole @ vector
        if self._signs.size:
            product += (self._signs * (self._columns @ vector)) @ self._columns
        return product

    def _extend_pattern(self, blocks: list[tuple[int, sparse.csr_array]]) -> None:
        """Add the entries of these blocks, each with its first row. The next factorisation finds a new ordering."""
        size = self._size
        keys = np.concatenate([self._keys, *(self._keys_of(*block) for block in blocks)])
        keys.sort(kind="stable")
        self._keys = keys[np.diff(keys, prepend=-1) > 0]
        starts = np.searchsorted(self._keys, np.arange(size + 1, dtype=np.int64) * size)
        numbers = np.arange(1.0, self._keys.size + 1)
        self._upper = sparse.csc_array(
            (numbers, (self._keys % size).astype(np.int32), starts.astype(np.int32)), (size, size)
        )
        self._diagonal = starts[1:] - 1
        # Products use both triangles, without the regularisation. ``_mirror`` tells where each of their entries is.
        self._whole = self._upper.T.maximum(self._upper.tocsr())
        self._mirror = self._whole.data.astype(np.intp) - 1
        self._whole_diagonal = self._whole.indptr[:-1] + np.diff(starts) - 1
        self._maps, self._solver = {}, None
        for number, block in enumerate(blocks):
            self._place(number, *block)

    def _keys_of(self, first_row: int, block: sparse.csr_array) -> Indices:
        """The key of each entry, or -1 for one that is above the diagonal or belongs to a fixed variable."""
        rows = np.repeat(np.arange(first_row, first_row + block.shape[0], dtype=np.int64), np.diff(block.indptr))
        is_kept = (block.indices <= rows) & self._is_free[rows] & self._is_free[block.indices]
        return np.where(is_kept, rows * self._size + block.indices, -1)

    def _place(self, number: int, first_row: int, block: sparse.csr_array) -> bool:
        """Find where each entry is stored, or return False if one has no place. Unwanted ones go one past the end."""
        if number in self._maps and have_same_pattern(self._maps[number][0], block):
            return True
        keys = self._keys_of(first_row, block)
        places = np.searchsorted(self._keys, keys)
        if ((self._keys[places] != keys) & (keys >= 0)).any():
            return False
        places[keys < 0] = self._keys.size
        self._maps[number] = block, places
        return True
