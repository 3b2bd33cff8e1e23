"""Python functions with the arguments of the Fortran callbacks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.signatures import parameters


def as_indexed(routine: Callable[..., Any], dummy: Any, is_gradient: bool) -> Callable[[Array, int], Any]:
    """``routine`` as ``f(x, j)``. It may take ``(nparam, j, x, result, dummy)``, the first three or four of
    those, or ``(x, j)``; and it may fill ``result`` or return its answer."""
    count = _positional_parameters(routine, 5 if is_gradient else 4)
    if count == 2:
        return routine

    def indexed(x: Array, j: int) -> Any:
        result = np.zeros(x.size) if is_gradient else np.full(1, np.nan)
        returned = routine(*(x.size, j, x, result, dummy)[:count])
        return result if returned is None and count > 3 else returned

    return indexed


def _positional_parameters(routine: Callable[..., Any], most: int) -> int:
    try:
        found = parameters(routine)
    except ValueError:
        return most
    if any(one.kind is one.VAR_POSITIONAL for one in found):
        return most
    required = [one for one in found if one.kind <= one.POSITIONAL_OR_KEYWORD and one.default is one.empty]
    return min(len(required), most)
