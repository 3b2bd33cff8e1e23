"""Matrices that are dense or sparse. SciPy is imported only for a sparse one: that takes longer than a small run."""

from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._functions.numbers import real_argument, real_result
from fsqp._matrices import nonzeros
from fsqp._solver import nonzeros_complaint, size_complaint, sparse_size_complaint

# A 2-D array, or one of SciPy's sparse arrays.
Matrix = Any


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocsr")


def dense(matrix: Matrix) -> Array:
    return matrix.toarray() if is_sparse(matrix) else matrix


def sparse(matrix: Matrix) -> Matrix:
    from scipy.sparse import csr_array

    return csr_array(matrix)


def stored(matrix: Matrix) -> Array:
    """The entries that may not be zero."""
    return matrix.data if is_sparse(matrix) else matrix


def entry_count(matrix: Matrix) -> int:
    """A sparse matrix's own ``size`` leaves out the zeros."""
    return int(np.prod(matrix.shape)) if is_sparse(matrix) else matrix.size


def stacked(matrices: list[Matrix]) -> Matrix:
    """One below the other, and sparse if any is."""
    if not any(map(is_sparse, matrices)):
        return np.concatenate(matrices)
    from scipy.sparse import vstack

    return vstack([sparse(matrix) for matrix in matrices], format="csr")


def row_maxima(matrix: Matrix) -> Array:
    """The largest absolute value in each row."""
    if not entry_count(matrix):
        return np.zeros(matrix.shape[0])
    return dense(abs(matrix).max(axis=1)).ravel()


def scaled(matrix: Matrix, rows: Array, columns: Array) -> Matrix:
    product = matrix * rows[:, None] * columns
    return product.tocsr() if is_sparse(product) else product


def matrix_argument(name: str, value: Any) -> Matrix:
    """A copy with real entries, which is sparse if ``value`` is."""
    if not is_sparse(value) or value.ndim < 2:
        return real_argument(name, value)
    matrix = sparse(value).copy()
    matrix.sum_duplicates()
    matrix.data = real_argument(name, matrix.data)
    return matrix


def matrix_result(value: Any, label: str, x: Array) -> Matrix:
    """The same for an output of a user's function."""
    if not is_sparse(value) or value.ndim < 2:
        return real_result(value, label, x)
    matrix = sparse(value).copy()
    matrix.sum_duplicates()
    matrix.data = real_result(matrix.data, label, x)
    return matrix


def require_size(name: str, matrices: list[Matrix]) -> None:
    """Refuse these blocks of rows if together they are too large for the dense steps and for the sparse one."""
    variables, rows = matrices[0].shape[1], sum(matrix.shape[0] for matrix in matrices)
    if size_complaint(variables, rows) and (
        complaint := sparse_size_complaint(variables, rows) or nonzeros_complaint(sum(map(nonzeros, matrices)))
    ):
        raise never_forgiven(ValueError(f"{name}: {complaint}"))


def size_text(shape: tuple[int, ...]) -> str:
    return "empty" if 0 in shape else " by ".join(map(str, shape or (1,)))
