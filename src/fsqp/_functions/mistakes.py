"""Functions that run without an error, but not as their author meant: they warn, and the run goes on."""

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.numbers import as_reals

# A difference counts if it exceeds this share of the value, and this multiple of the function's noise.
_ROUNDING, _NOISE_MULTIPLE = 1e-9, 100
_NEAR_ZERO = 1e-6


def warn_of_row(label: str) -> None:
    _warn(
        f"{label} gets x as a column, and acts otherwise on a row. If it was written for a row, the wrong "
        "problem is being solved: begin it with x = x(:).'; If for a column, x = x(:); ends this warning"
    )


def warn_of_flat_global(label: str, name: str) -> None:
    """``name`` may be a field, as in ``plant.lags``."""
    variable, *fields = name.split(".")
    row = "".join(f"{{..., {field!r}: " for field in fields) + "np.atleast_2d(values)" + "}" * len(fields)
    _warn(
        f"the global {name} was set from a 1-D array, so it is a column, and in {label} it broadcasts against a row. "
        "If it was a row in MATLAB, the wrong problem is being solved: pass a row, [[1, 2, 3]], or use "
        f"set_global({variable!r}, {row}). If a column is meant, values.reshape(-1, 1) ends this warning"
    )


def warn_of_pair(label: str) -> None:
    _warn(
        f"{label} has two results. If they are [c, ceq], with c <= 0 and ceq = 0, the wrong problem is being solved: "
        "a constraint here is one vector with one meaning. fsqp.toolbox.fmincon takes such a function as it is"
    )


def look_for_pair(function: Callable[..., Any], label: str, value: tuple[Any, ...] | list[Any]) -> None:
    """Warn if this result of a Python constraint looks like ``(c, ceq)``."""
    if len(value) != 2:
        return
    # Two numbers, or a list of two like arrays, are an ordinary way to give SciPy several rows.
    first, second = (
        -1 if part is None else len(part) if isinstance(part, list | tuple) or np.ndim(part) else None for part in value
    )
    names_ceq = "ceq" in getattr(getattr(function, "__code__", None), "co_varnames", ())
    if names_ceq or first != second or (first is not None and isinstance(value, tuple)):
        warn_of_pair(label)


class ColumnWatch:
    """A Python function whose x0 was a column. It warns if the 1-D x that it gets changes its value.

    It looks once for each ``j``, and not next to zero, where every shape may give the same.
    """

    def __init__(self, function: Callable[..., Any], label: str, is_indexed: bool) -> None:
        self._function, self._label, self._is_indexed = function, label, is_indexed
        self._seen: set[int] = set()
        self._has_warned = False

    def __call__(self, x: Array, *arguments: Any) -> Any:
        j = arguments[0] if self._is_indexed else 0
        if j in self._seen or self._has_warned or abs(x).max() < _NEAR_ZERO:
            return self._function(x, *arguments)
        self._seen.add(j)
        # The column goes first, so that whatever the function keeps between calls comes from the true x.
        for_column = self._for_column(x, arguments)
        value = self._function(x.copy(), *arguments)
        if for_column is None or (first := _numbers(value)) is None or not _differs(for_column, first, 0.0):
            return value
        value = self._function(x, *arguments)
        second = _numbers(value)
        if second is not None and second.size == first.size and _differs(for_column, second, abs(second - first)):
            self._has_warned = True
            _warn(
                f"x0 is a column, but {self._label} gets x as a 1-D array, and gives another value for a column. If it "
                "was written for one, the wrong problem is being solved: begin it with x = x.reshape(-1, 1)"
            )
        return value

    def _for_column(self, x: Array, arguments: tuple[Any, ...]) -> Array | None:
        """None if the function was plainly not written for a column: it fails on one, or spreads it into a matrix."""

        class Column(np.ndarray[Any, Any]):
            def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
                if (
                    context
                    and not context[0].signature
                    and array.size > max(map(np.size, context[1][: context[0].nin]))
                ):
                    raise ValueError("broadcast")
                return array[()] if return_scalar else array.view(Column)

        try:
            with warnings.catch_warnings(action="ignore"):
                return _numbers(self._function(x.reshape(-1, 1).copy().view(Column), *arguments))
        except Exception:
            return None


def is_column(x0: Any) -> bool:
    shape = x0.shape if isinstance(x0, np.ndarray) else np.shape(x0)
    return len(shape) == 2 and shape[0] > 1


def _numbers(value: Any) -> Array | None:
    try:
        return as_reals(value, is_result=True).ravel()
    except TypeError:
        # Perhaps a value with its gradient.
        return _numbers(value[0]) if isinstance(value, tuple | list) else None


def _differs(other: Array, values: Array, noise: Array | float) -> bool:
    if other.size != values.size:
        return other.size < values.size
    with np.errstate(invalid="ignore"):
        return bool((abs(other - values) > _ROUNDING * abs(values) + _NOISE_MULTIPLE * noise).any())


def _warn(text: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("fsqp.", "scipy.")):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)
