"""The start, and bounds in any of SciPy's forms."""

import math
import operator
from typing import Any

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._functions.numbers import real_argument, real_vector


def read_start(x0: Any) -> Array:
    start = real_vector("x0", x0)
    if not all_finite(start):
        raise ValueError(f"x0 must be finite, but it is {start}")
    return start


def read_bounds(bounds: Any, n: int) -> tuple[Array, Array]:
    if hasattr(bounds, "lb"):
        lower, upper = read_limits("bounds", bounds.lb, bounds.ub)
    else:
        try:
            pairs = [] if bounds is None else [(_side(low, -math.inf), _side(high, math.inf)) for low, high in bounds]
        except (TypeError, ValueError):
            raise TypeError("bounds must be a Bounds, or a sequence of (min, max) pairs of numbers or None") from None
        lower, upper = map(list, zip(*(pairs or [(-math.inf, math.inf)]), strict=True))
        check_limits("bounds", lower, upper)
    if len(lower) not in (1, n):
        raise ValueError(f"bounds has {len(lower)} entries, but x0 has {n}")
    return np.array(lower * (n // len(lower))), np.array(upper * (n // len(upper)))


def read_limits(label: str, lb: Any, ub: Any) -> tuple[list[float], list[float]]:
    """Two lists of one length, which is 1 if a single pair serves every row."""
    lower, upper = _numbers(f"{label}.lb", lb, -math.inf), _numbers(f"{label}.ub", ub, math.inf)
    if len(lower) == 1:
        lower *= len(upper)
    elif len(upper) == 1:
        upper *= len(lower)
    if len(lower) != len(upper):
        raise ValueError(f"{label} has {len(lower)} lower limits and {len(upper)} upper limits")
    check_limits(label, lower, upper)
    return lower, upper


def check_limits(label: str, lower: list[float], upper: list[float]) -> None:
    if all(map(operator.le, lower, upper)) and math.inf not in lower and -math.inf not in upper:
        return
    for i, (low, high) in enumerate(zip(lower, upper, strict=True)):
        if not low <= high or low == math.inf or high == -math.inf:
            raise ValueError(f"{label}: no number lies between the limits {low} and {high} of entry [{i}]")


def _side(limit: Any, absent: float) -> float:
    if isinstance(limit, str):
        raise TypeError
    return absent if limit is None else float(limit.item() if isinstance(limit, np.ndarray) else limit)


def _numbers(label: str, limits: Any, absent: float) -> list[float]:
    if isinstance(limits, (float, int)):
        return [float(limits)]
    array = np.asarray(limits)
    if array.dtype.kind == "O":
        array = np.where(array == None, absent, array)  # noqa: E711 - compares each element
    return real_argument(label, array).ravel().tolist()
