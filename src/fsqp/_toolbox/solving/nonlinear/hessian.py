"""fmincon's option HessianFcn, and its result ``hessian``."""

import math
from typing import Any

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._functions.failures import may_be_forgiven, never_forgiven
from fsqp._functions.numbers import describe_call
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse
from fsqp._solver import size_complaint
from fsqp._toolbox.functions import UserFunction
from fsqp._toolbox.matrices import require_size, size_text
from fsqp._toolbox.structs import Struct


class UsersHessian:
    """``H = HessianFcn(x, lambda)``, as the solver's `Problem.hessian`."""

    channel, whole = None, True

    def __init__(self, user: UserFunction, variables: int) -> None:
        self._user, self._n, self.label = user, variables, user.label

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Matrix:
        n = self._n
        # After x come the sizes of c and ceq and then their multipliers, or nothing if there is no nonlcon.
        of_c, of_ceq = np.split(x[n + 2 :].copy(), [int(x[n]) if x.size > n else 0])
        self._user.inputs = (Struct(ineqnonlin=of_c, eqnonlin=of_ceq),)
        try:
            matrix = self._user.outputs(x[:n], 1)[0]
        except Exception as error:
            if may_be_forgiven(error):
                error.add_note("fsqp: this came from the option HessianFcn, which is called as HessianFcn(x, lambda)")
            raise
        if not is_sparse(matrix) and matrix.size == 1:
            if math.isnan(matrix.item()):
                # The function has failed, and the solver turns to differences.
                return matrix.ravel()
            matrix = matrix.reshape(1, 1)
        if matrix.shape != (n, n):
            text = f"{self.describe(x, None)} returned H of size {size_text(matrix.shape)}; it must be {n} by {n}"
            raise never_forgiven(ValueError(text))
        require_size(self.label, [matrix])
        return matrix

    def describe(self, x: Array, row: int | None) -> str:
        return describe_call(self.label, x[: self._n])


def names_a_function(option: Any) -> bool:
    """'objective' says that fun has a third output. Differences of its gradient serve instead."""
    return not (isinstance(option, str) and option.strip().lower() == "objective")


def unknown_hessian(n: int) -> Matrix:
    if not size_complaint(n, 0):
        return np.full((n, n), np.nan)
    from scipy.sparse import diags_array

    return as_sparse(diags_array(np.full(n, np.nan)))


def as_returned(hessian: Matrix) -> Matrix:
    """Dense at every size that the dense steps allow. fmincon.m does the same, if its caller asks for the matrix."""
    return hessian if size_complaint(hessian.shape[0], 0) else as_dense(hessian)
