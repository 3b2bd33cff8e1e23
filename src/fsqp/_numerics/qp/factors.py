"""Symmetric factorisations for QPs that may be sparse, singular or degenerate.

QDLDL orders by AMD, which sets dense rows aside. So a few of those cost time in proportion to their length.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import Matrix, as_sparse, is_sparse, times_columns, times_rows


def least_curvature_exceeds(hessian: Matrix, least: float) -> bool:
    """Whether every eigenvalue of the matrix, scaled to a unit diagonal, is above ``least``."""
    diagonal = hessian.diagonal()
    couplings = abs(hessian) @ np.ones(diagonal.size) - np.abs(diagonal)
    # With no curvature of its own, any coupling of a variable to another makes a saddle.
    if (diagonal < 0).any() or couplings[diagonal == 0].any():
        return False
    if least >= 0 and not diagonal.all():
        return False
    if not couplings.any():
        return True
    units = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    hessian = times_columns(times_rows(hessian, units), units)
    try:
        if is_sparse(hessian):
            return bool((_sparse_factors(hessian, np.full(diagonal.size, -least)).factors()[1] > 0).all())
        np.linalg.cholesky(hessian - least * np.eye(diagonal.size))
    except np.linalg.LinAlgError:
        return False
    return True


def kkt_solver(hessian: Matrix, rows: Matrix, shift: float) -> Callable[[Array], Array]:
    """Solves with [hessian + shift I, rows'; rows, -shift I]. It raises LinAlgError for a pivot of 0."""
    shifts = np.repeat([shift, -shift], [hessian.shape[0], rows.shape[0]])
    if (is_sparse(hessian) or is_sparse(rows)) and not shift:
        from scipy.sparse import block_array
        from scipy.sparse.linalg import splu

        # Only a shifted matrix can do without pivoting.
        try:
            return splu(block_array([[as_sparse(hessian), as_sparse(rows).T], [as_sparse(rows), None]]).tocsc()).solve
        except RuntimeError as error:
            raise np.linalg.LinAlgError from error
    if is_sparse(hessian) or is_sparse(rows):
        from scipy.sparse import vstack

        lower_triangle = vstack([as_sparse(hessian), as_sparse(rows)], format="csr")
        lower_triangle.resize((shifts.size, shifts.size))
        return _sparse_factors(lower_triangle, shifts).solve
    from scipy.linalg import lapack

    matrix = np.block([[hessian, rows.T], [rows, np.zeros((len(rows),) * 2)]]) + np.diag(shifts)
    factors, pivots, is_singular = lapack.dgetrf(matrix)
    if is_singular:
        raise np.linalg.LinAlgError
    return lambda right: lapack.dgetrs(factors, pivots, right)[0]


def _sparse_factors(matrix: Matrix, shifts: Array) -> Any:
    """L D L' of the symmetric matrix with this lower triangle, plus ``shifts`` on its diagonal."""
    import qdldl
    from scipy.sparse import csc_matrix, diags_array, tril

    try:
        return qdldl.Solver(csc_matrix((tril(matrix, format="csr") + diags_array(shifts, format="csr")).T), upper=True)
    except (RuntimeError, ValueError) as error:
        raise np.linalg.LinAlgError from error
