"""Matrices that are dense or sparse. SciPy is imported only for a sparse one: that takes longer than a small run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fsqp._arrays import Array, Indices, row_norms

# A 2-D array, or SciPy's ``csr_array``.
Matrix = Any


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocsr")


def as_dense(matrix: Matrix) -> Array:
    return matrix.toarray() if is_sparse(matrix) else matrix


def as_sparse(matrix: Matrix) -> Matrix:
    if type(matrix).__name__ == "csr_array":
        return matrix
    from scipy.sparse import csr_array

    return csr_array(matrix)


def stored(matrix: Matrix) -> Array:
    """The entries that may not be zero."""
    return matrix.data if is_sparse(matrix) else matrix


def nonzeros(matrix: Matrix) -> int:
    return int(matrix.nnz if is_sparse(matrix) else np.count_nonzero(matrix))


def with_entries(matrix: Matrix, entries: Array) -> Matrix:
    """A sparse matrix that shares the pattern, with these stored entries.

    SciPy's constructor would check the pattern again, which takes longer than a product with the matrix.
    """
    new = object.__new__(type(matrix))
    new.__dict__ = vars(matrix) | {"data": entries}
    return new


def copied(matrix: Matrix) -> Matrix:
    """A copy of a sparse matrix, made without SciPy's constructor. Whether it is in order must be found anew."""
    new = object.__new__(type(matrix))
    new.__dict__ = {name: value for name, value in vars(matrix).items() if not name.startswith("_has_")}
    new.data, new.indices, new.indptr = (
        matrix.data[: matrix.nnz].copy(),
        matrix.indices[: matrix.nnz].copy(),
        matrix.indptr.copy(),
    )
    return new


class RowPicker:
    """``matrix[rows]`` for matrices that mostly keep their pattern. SciPy takes five times as long."""

    def __init__(self, rows: Indices) -> None:
        self._rows = rows
        # The last sparse matrix, and its picked rows with the place of each entry in it.
        self._last: tuple[Matrix, Matrix] | None = None

    def __call__(self, matrix: Matrix) -> Matrix:
        if not is_sparse(matrix):
            return matrix[self._rows]
        if self._last is None or not have_same_pattern(self._last[0], matrix):
            self._last = matrix, with_entries(matrix, np.arange(matrix.data.size))[self._rows]
        return with_entries(self._last[1], matrix.data[self._last[1].data])


def have_same_pattern(one: Matrix, other: Matrix) -> bool:
    """For two sparse matrices of one shape: whether they store the same entries in the same order."""
    return all(
        a is b or a.tobytes() == b.tobytes() for a, b in ((one.indptr, other.indptr), (one.indices, other.indices))
    )


def stacked(matrices: Sequence[Matrix]) -> Matrix:
    """One below the other, and sparse if any is."""
    if len(matrices) == 1:
        return matrices[0]
    if not any(map(is_sparse, matrices)):
        return np.concatenate(matrices)
    from scipy.sparse import vstack

    return vstack([as_sparse(matrix) for matrix in matrices], format="csr")


def magnitudes(matrix: Matrix) -> Matrix:
    return with_entries(matrix, np.abs(matrix.data)) if is_sparse(matrix) else np.abs(matrix)


def without_nan(matrix: Matrix) -> Matrix:
    return with_entries(matrix, np.nan_to_num(matrix.data)) if is_sparse(matrix) else np.nan_to_num(matrix)


def times_rows(matrix: Matrix, factors: Array) -> Matrix:
    if not is_sparse(matrix):
        return matrix * factors[:, None]
    return with_entries(matrix, matrix.data * np.repeat(factors, matrix.indptr[1:] - matrix.indptr[:-1]))


def times_columns(matrix: Matrix, factors: Array) -> Matrix:
    return with_entries(matrix, matrix.data * factors[matrix.indices]) if is_sparse(matrix) else matrix * factors


def scaled_row_norms(matrix: Matrix, scales: Array) -> Array:
    """The norms of the rows of ``matrix * scales``."""
    return (
        np.sqrt(with_entries(matrix, matrix.data**2) @ scales**2) if is_sparse(matrix) else row_norms(matrix * scales)
    )


def dense_row(matrix: Matrix, row: int) -> Array:
    return matrix[row : row + 1].toarray()[0] if is_sparse(matrix) else matrix[row]
