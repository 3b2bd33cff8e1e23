"""HessianMultiplyFcn and JacobianMultiplyFcn, which define a matrix by its products. fsqp_toolbox_products.m is alike.

The engines factorise, so the matrix is built, from one product for each column.
"""

from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._functions.names import MFile, resolve
from fsqp._functions.numbers import matrix_argument
from fsqp._matrices import Matrix, as_dense
from fsqp._solver import nonzeros_complaint
from fsqp._toolbox.options import is_empty
from fsqp._toolbox.table import Solver


def with_products(spec: Solver, given: dict[str, Any], options: dict[str, Any], frame: FrameType) -> dict[str, Any]:
    """The arguments, with the true matrix in the place of what only describes it."""
    option = spec.word("products")
    if option not in options:
        return given
    multiply = _callable(options[option], option, option, frame)
    if spec.name == "quadprog":
        if is_empty(given.get("f")):
            raise ValueError(f"with {option}, f must be given, since it tells the number of variables")
        n = _entries("f", given["f"]).size
        return given | {"H": _matrix(lambda y: multiply(given["H"], y), (n, n), option)}
    if spec.name == "lsqlin":
        d = _entries("d", given.get("d"))
        shape = d.size, _entries(option, multiply(given["C"], d[:, None], -1)).size
        return given | {"C": _matrix(lambda y: multiply(given["C"], y, 1), shape, option)}
    fun = _callable(given.get("fun"), "fun", option, frame)

    def with_jacobian(x: Any, *data: Any) -> Any:
        result = fun(x, *data)
        if not (isinstance(result, tuple) and len(result) == 2):
            return result
        return result[0], _matrix(lambda y: multiply(result[1], y, 1), (np.size(result[0]), np.size(x)), option)

    return given | {"fun": with_jacobian}


def _callable(given: Any, label: str, option: str, frame: FrameType) -> Callable[..., Any]:
    found = resolve(given, label, frame)
    if found is None or isinstance(found, MFile):
        raise TypeError(f"with {option}, {label} must be a Python function. An .m file serves only in a script")
    return found


def _entries(name: str, value: Any) -> Array:
    return as_dense(matrix_argument(name, value)).ravel("F")


def _matrix(product: Callable[[Array], Any], shape: tuple[int, int], option: str) -> Matrix:
    from scipy.sparse import csc_array

    rows, entries, count = [], [], 0
    for j in range(shape[1]):
        column = _entries(f"the result of {option}", product(np.eye(shape[1], 1, -j)))
        if column.size != shape[0]:
            text = f"{option} must return {shape[0]} values for a Y of one column, but it returned {column.size}"
            raise never_forgiven(ValueError(text))
        rows.append(np.flatnonzero(column))
        entries.append(column[rows[-1]])
        if complaint := nonzeros_complaint(count := count + rows[-1].size, shape):
            raise never_forgiven(ValueError(f"the matrix that {option} defines: {complaint}"))
    starts = np.cumsum([0, *map(len, rows)])
    matrix = csc_array((np.concatenate(entries), np.concatenate(rows), starts), shape)
    return matrix.toarray() if 4 * count > shape[0] * shape[1] else matrix
