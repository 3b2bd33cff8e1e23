"""Checks on the numbers that a user passes, or that a user's function returns."""

from collections.abc import Callable, Sized
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._matrices import Matrix, as_sparse, copied, is_sparse, nonzeros, with_entries
from fsqp._solver import COMPLEX, nonzeros_complaint, sparse_size_complaint

J_FROM_ONE = "j counts from 1, as in Fortran, and not from 0"
# What `wrong_kind` is told of a comparison's result. The ``.m`` files use the same words.
LOGICAL = "a logical value"
_FLOATS = frozenset((float, np.float64))


def describe_call(label: str, x: Array, j: int | None = None) -> str:
    point = np.array2string(x, separator=", ", threshold=20, max_line_width=10**6, floatmode="unique")
    return f"{label}(x) at x = {point}" if j is None else f"{label}(x, j) with j = {j} at x = {point}"


def as_reals(value: Any, is_result: bool = False) -> Array:
    """Return a new float array, or raise a TypeError whose text says what ``value`` is instead."""
    if type(value) is np.ndarray and value.dtype.kind in "fi":
        return value.astype(float)
    if value is None:
        raise TypeError("None")
    if hasattr(value, "toarray"):
        value = value.toarray()
    if np.ma.isMaskedArray(value):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise TypeError("a ragged sequence") from None
    kind = array.dtype.kind
    if kind == "c" and is_result:
        # A logarithm or a root beyond its domain: the function has no value here.
        return np.where(array.imag == 0, array.real.astype(float), COMPLEX)
    if kind == "c":
        raise TypeError("a complex value")
    if kind in "US":
        raise TypeError("text")
    if kind in "fiub":
        return array.astype(float)
    try:
        # Fractions, decimals and SymPy numbers arrive as objects; NumPy would also turn None into NaN.
        return np.array([item.__float__() for item in array.flat]).reshape(array.shape)
    except (AttributeError, TypeError):
        raise TypeError(f"a {type(value).__name__} that is not made of real numbers") from None


def real_argument(name: str, value: Any) -> Array:
    try:
        return as_reals(value)
    except TypeError as kind:
        raise TypeError(f"{name} must be real and numeric, not {kind}") from None


def read_flag_or_none(name: str, value: Any) -> bool | None:
    if value is not None and not (isinstance(value, int | float | np.bool_ | np.integer) and value in (0, 1)):
        raise TypeError(f"{name} must be true or false, or be left out for the automatic choice; it is {value!r}")
    return None if value is None else bool(value)


def real_vector(name: str, value: Any, limit: Callable[[int, int], str | None] = sparse_size_complaint) -> Array:
    """A row, a column or a scalar with one entry for each variable. Its size is judged before it is copied."""
    length = value.size if isinstance(value, np.ndarray) else len(value) if isinstance(value, Sized) else 1
    if complaint := limit(length, 0):
        raise ValueError(f"{name}: {complaint}")
    array = real_argument(name, value)
    if not array.size or array.size != max(array.shape, default=1):
        raise ValueError(f"{name} must be a row or column of one or more numbers, but its shape is {array.shape}")
    if complaint := limit(array.size, 0):
        raise ValueError(f"{name}: {complaint}")
    return array.ravel()


def real_result(value: Any, label: str, x: Array, j: int | None = None, is_gradient: bool = False) -> Array:
    """A gradient may be a comparison's result, as ``x > 0`` is that of ``maximum(x, 0).sum()``. A value may not."""
    if not is_gradient and _holds_a_bool(value):
        raise wrong_kind(LOGICAL, label, x, j)
    try:
        return as_reals(value, is_result=True)
    except TypeError as kind:
        raise wrong_kind(str(kind), label, x, j) from None


def _holds_a_bool(value: Any) -> bool:
    """NumPy would turn one among numbers into 0 or 1, so a list is searched before it is converted."""
    if isinstance(value, list | tuple):
        return not _FLOATS.issuperset(map(type, value)) and any(map(_holds_a_bool, value))
    return isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", "") == "b"


def matrix_argument(name: str, value: Any) -> Matrix:
    """A copy with real entries, which is sparse if ``value`` is. Its size is judged before it is copied."""
    if not is_sparse(value) or value.ndim < 2:
        return real_argument(name, value)
    if complaint := nonzeros_complaint(value.nnz, value.shape):
        raise ValueError(f"{name}: {complaint}")
    matrix = _canonical(value)
    return with_entries(matrix, real_argument(name, matrix.data))


def matrix_result(value: Any, label: str, x: Array, is_gradient: bool = False) -> Matrix:
    """The same for what a user's function returns."""
    is_array = is_sparse(value) or isinstance(value, np.ndarray)
    if is_array and (complaint := nonzeros_complaint(nonzeros(value), value.shape)):
        raise never_forgiven(ValueError(f"{label}: {complaint}"))
    if not is_sparse(value) or value.ndim < 2:
        return real_result(value, label, x, None, is_gradient)
    matrix = _canonical(value)
    matrix.data = real_result(matrix.data, label, x, None, is_gradient)
    return matrix


def _canonical(value: Any) -> Matrix:
    """A copy with each row's entries in order, and none twice."""
    matrix = copied(as_sparse(value))
    matrix.sum_duplicates()
    return matrix


def vector_result(
    value: Any, size: int, label: str, x: Array, j: int | None = None, is_gradient: bool = False
) -> Array:
    """Return ``value``, a row or a column of ``size`` real numbers, as a new 1-D array."""
    array = real_result(value, label, x, j, is_gradient)
    if array.size != size or (array.ndim > 1 and max(array.shape) != size):
        raise wrong_size(array.shape, size, label, x, j)
    return array.reshape(size)


def wrong_kind(kind: str, label: str, x: Array, j: int | None = None) -> TypeError:
    remedy = f". If it has no branch for this j: {J_FROM_ONE}" if j and kind == "None" else ""
    if kind == LOGICAL:
        remedy = ". True or false does not tell how far a limit is: return the difference of the comparison's two sides"
    text = f"{describe_call(label, x, j)} returned {kind}; it must return real numbers{remedy}"
    return never_forgiven(TypeError(text))


def wrong_size(shape: tuple[int, ...], size: int | None, label: str, x: Array, j: int | None = None) -> ValueError:
    got = "an empty result" if 0 in shape else f"a result of size {' by '.join(map(str, shape or (1,)))}"
    wanted = "one real number" if size == 1 else f"a row or column of {size or 'one or more'} real numbers"
    remedy = ""
    if j and 0 in shape:
        remedy = f". If it has no branch for this j: {J_FROM_ONE}"
    elif j and size == 1 and len(shape) == 2 and shape[1] == x.size:
        remedy = ". Was it written for another shape of x? That is a column in .m files, and 1-D in Python"
    return never_forgiven(ValueError(f"{describe_call(label, x, j)} returned {got}; it must return {wanted}{remedy}"))
