"""How far two results are apart."""

import numpy as np

from fsqp._arrays import Array
from fsqp._porting.sides import Outputs

# An entry that is 0 but for rounding is judged by this share of the largest one beside it.
_SMALLEST_SCALE = 1e-6


def shapes(outputs: Outputs) -> list[tuple[int, ...]]:
    """A row, a column and a 1-D array count as the same."""
    return [tuple(length for length in one.shape if length != 1) if one.size else (0,) for one in outputs]


def entries(outputs: Outputs) -> Array:
    """Column by column, as MATLAB has them."""
    return np.concatenate([one.ravel("F") for one in outputs])


def scales(samples: list[Outputs]) -> Array:
    """The size of each entry over all the points, so that one which passes through 0 is not judged too strictly."""
    parts = []
    for outputs in zip(*samples, strict=True):
        sizes = np.nan_to_num(abs(np.array([one.ravel("F") for one in outputs])), posinf=0).max(axis=0)
        parts.append(np.maximum(sizes, _SMALLEST_SCALE * sizes.max(initial=0)))
    return np.concatenate(parts)


def gaps(first: Array, second: Array) -> Array:
    """Equal infinities agree, and so do two NaNs."""
    with np.errstate(invalid="ignore"):
        is_same = (first == second) | (np.isnan(first) & np.isnan(second))
        return np.where(is_same, 0.0, np.nan_to_num(abs(first - second), nan=np.inf, posinf=np.inf))


def relative(gap: Array, scale: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(gap == 0, 0.0, gap / scale)
