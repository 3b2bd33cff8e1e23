"""Functions of the form ``F = fun(x, *args)``, which give all their rows at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._functions.failures import never_forgiven
from fsqp._functions.numbers import describe_call, matrix_result, real_result, wrong_size
from fsqp._matrices import Matrix, is_sparse
from fsqp._solver import Channel

_FLOAT = np.dtype(float)


@dataclass(slots=True, eq=False)
class VectorFunction:
    function: Callable[..., Any]
    args: tuple[Any, ...]
    label: str
    is_gradient: bool = False
    # The least and the most values that it may return.
    sizes: tuple[int, float] = (0, np.inf)
    # Is shown the first result, if that is a tuple or a list.
    inspect: Callable[[Any], None] | None = None
    channel: Channel | None = None
    whole = True

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        value = self.function(x.copy(), *self.args) if self.args else self.function(x.copy())
        if isinstance(value, float):
            return np.array((value,))
        if self.is_gradient and is_sparse(value):
            return matrix_result(value, self.label, x, is_gradient=True)
        # A copy, since the user may fill the same buffer at every call.
        array = value.copy() if type(value) is np.ndarray and value.dtype is _FLOAT else self._converted(value, x)
        return array if self.is_gradient else self._sized(array, x)

    def checked(self, value: Any, x: Array) -> Array:
        """For values that came by the channel."""
        return self._sized(self._converted(value, x), x)

    def _converted(self, value: Any, x: Array) -> Array:
        if self.inspect and isinstance(value, tuple | list):
            inspect, self.inspect = self.inspect, None
            inspect(value)
        return real_result(value, self.label, x, None, self.is_gradient)

    def _sized(self, array: Array, x: Array) -> Array:
        if not self.sizes[0] <= array.size <= self.sizes[1]:
            raise wrong_size(array.shape, 1 if self.sizes[1] == 1 else None, self.label, x)
        return array.ravel()

    def describe(self, x: Array, row: int | None) -> str:
        return describe_call(self.label, x) if row is None else f"row [{row}] of {describe_call(self.label, x)}"


@dataclass(slots=True, eq=False)
class HessianFunction:
    """The solver passes x and the multipliers as one vector, so that a journal can record the call by its point."""

    # From x and the multipliers to the matrix.
    function: Callable[[Array, Array], Any]
    label: str
    variables: int
    channel = None
    whole = True

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Matrix:
        n = self.variables
        value = self.function(x[:n].copy(), x[n:].copy())
        if hasattr(value, "matvec"):
            # A LinearOperator has no entries to factorise.
            return np.zeros(0)
        matrix = matrix_result(value, self.label, x[:n], is_gradient=True)
        matrix = matrix.reshape(1, 1) if n == 1 and not is_sparse(matrix) and matrix.size == 1 else matrix
        if matrix.shape != (n, n):
            text = f"{self.describe(x, None)} returned shape {matrix.shape}; it must return shape {(n, n)}"
            raise never_forgiven(ValueError(text))
        return matrix

    def describe(self, x: Array, row: int | None) -> str:
        return describe_call(self.label, x[: self.variables])


class ValueAndGradient:
    """Shares one call of a function that returns both, as with ``jac=True``."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._last: tuple[bytes, Any] = (b"", None)

    def value(self, x: Array, *args: Any) -> Any:
        return self._both(x, args)[0]

    def gradient(self, x: Array, *args: Any) -> Any:
        return self._both(x, args)[1]

    def _both(self, x: Array, args: tuple[Any, ...]) -> Any:
        key, both = self._last
        if key != x.tobytes():
            key, both = x.tobytes(), self.function(x, *args)
            if not isinstance(both, tuple | list) or len(both) != 2:
                raise never_forgiven(TypeError("with jac=True, fun must return the pair (value, gradient)"))
            self._last = key, both
        return both
