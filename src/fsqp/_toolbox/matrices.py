"""What only the toolbox needs of matrices that are dense or sparse."""

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._matrices import Matrix, as_dense, is_sparse, nonzeros
from fsqp._solver import nonzeros_complaint, sparse_size_complaint


def entry_count(matrix: Matrix) -> int:
    """A sparse matrix's own ``size`` leaves out the zeros."""
    return int(np.prod(matrix.shape)) if is_sparse(matrix) else matrix.size


def row_maxima(matrix: Matrix) -> Array:
    """The largest absolute value in each row."""
    if not entry_count(matrix):
        return np.zeros(matrix.shape[0])
    return as_dense(abs(matrix).max(axis=1)).ravel()


def scaled(matrix: Matrix, rows: Array, columns: Array) -> Matrix:
    product = matrix * rows[:, None] * columns
    return product.tocsr() if is_sparse(product) else product


def require_size(name: str, matrices: list[Matrix]) -> None:
    """Refuse these blocks of rows if together they are too large for the dense steps and for the sparse one."""
    variables, rows = matrices[0].shape[1], sum(matrix.shape[0] for matrix in matrices)
    count = sum(map(nonzeros, matrices))
    if complaint := sparse_size_complaint(variables, rows) or nonzeros_complaint(count, (rows, variables)):
        raise never_forgiven(ValueError(f"{name}: {complaint}"))


def size_text(shape: tuple[int, ...]) -> str:
    return "empty" if 0 in shape else " by ".join(map(str, shape or (1,)))
