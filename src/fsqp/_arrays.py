"""Array types, and the few reductions that every iteration needs."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

EPS = float(np.finfo(float).eps)
# Keeps a divisor from 0, with room to spare before underflow; its root does so for a number that will be squared.
TINY = 1e-290
TINY_ROOT = math.sqrt(TINY)
# Below this size, plain Python is quicker than a call into NumPy.
SHORT = 16


def largest(values: Array) -> float:
    """The maximum, or NaN if there is one. On short arrays this is several times quicker than ``max``."""
    return values.item() if values.size == 1 else values.item(values.argmax())


def norm(vector: Array) -> float:
    return math.hypot(*vector.tolist()) if len(vector) < SHORT else math.sqrt(vector.dot(vector))


def row_norms(matrix: Array) -> Array:
    return np.sqrt(np.vecdot(matrix, matrix))


def all_finite(array: Array) -> bool:
    # A sum is the quicker test, but it can overflow where every entry is finite.
    total = sum(array.ravel().tolist()) if array.size < SHORT else np.vdot(array, array)
    return math.isfinite(total) or bool(np.isfinite(array).all())
