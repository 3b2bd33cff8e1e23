"""Python functions of the form ``f(x, j)``."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._functions.hints import hint_for_row
from fsqp._functions.numbers import describe_call, vector_result


def describe_row(label: str, x: Array, row: int | None) -> str:
    return describe_call(label, x, None if row is None else row + 1)


@dataclass(frozen=True)
class IndexedFunction:
    function: Callable[[Array, int], Any]
    label: str
    is_gradient: bool
    whole = False
    channel = None

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        assert rows is not None
        numbers = (rows + 1).tolist()
        if self.is_gradient:
            gradients = np.empty((len(numbers), x.size))
            for k, j in enumerate(numbers):
                gradients[k] = vector_result(self._call(x, j), x.size, self.label, x, j, is_gradient=True)
            return gradients
        if window is None:
            return np.array([self._value(x, j) for j in numbers])
        values = []
        for j, low, high in zip(numbers, *window.tolist(), strict=True):
            values.append(self._value(x, j))
            if not low <= values[-1] <= high:
                break
        return np.array(values)

    def describe(self, x: Array, row: int | None) -> str:
        return describe_row(self.label, x, row)

    def _call(self, x: Array, j: int) -> Any:
        try:
            return self.function(x.copy(), j)
        except (LookupError, UnboundLocalError) as error:
            if hint := hint_for_row(error, self.label, j):
                error.add_note(f"fsqp: {hint}")
            raise

    def _value(self, x: Array, j: int) -> float:
        value = self._call(x, j)
        return value if isinstance(value, float) else float(vector_result(value, 1, self.label, x, j)[0])
