"""What only the toolbox needs of matrices that are dense or sparse."""

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._matrices import Matrix, as_sparse, is_sparse, nonzeros, times_columns, times_rows
from fsqp._solver import nonzeros_complaint, sparse_size_complaint


def entry_count(matrix: Matrix) -> int:
    """A sparse matrix's own ``size`` leaves out the zeros."""
    return int(np.prod(matrix.shape)) if is_sparse(matrix) else matrix.size


def row_maxima(matrix: Matrix) -> Array:
    """The largest absolute value in each row."""
    if not entry_count(matrix):
        return np.zeros(matrix.shape[0])
    if not is_sparse(matrix):
        return np.abs(matrix).max(axis=1)
    entries, maxima = matrix.tocoo(copy=False), np.zeros(matrix.shape[0])
    np.maximum.at(maxima, entries.row, np.abs(entries.data))
    return maxima


def row_minima(matrix: Matrix) -> Array:
    """The least absolute value in each row that is not 0, or Inf if there is none."""
    entries, minima = as_sparse(matrix).tocoo(copy=False), np.full(matrix.shape[0], np.inf)
    np.minimum.at(minima, entries.row, np.where(entries.data == 0, np.inf, np.abs(entries.data)))
    return minima


def scaled(matrix: Matrix, rows: Array, columns: Array) -> Matrix:
    return times_columns(times_rows(as_sparse(matrix) if is_sparse(matrix) else matrix, rows), columns)


def require_size(name: str, matrices: list[Matrix]) -> None:
    """Refuse these blocks of rows if together they are too large for the dense steps and for the sparse one."""
    variables, rows = matrices[0].shape[1], sum(matrix.shape[0] for matrix in matrices)
    count = sum(map(nonzeros, matrices))
    if complaint := sparse_size_complaint(variables, rows) or nonzeros_complaint(count, (rows, variables)):
        raise never_forgiven(ValueError(f"{name}: {complaint}"))


def size_text(shape: tuple[int, ...]) -> str:
    return "empty" if 0 in shape else " by ".join(map(str, shape or (1,)))
