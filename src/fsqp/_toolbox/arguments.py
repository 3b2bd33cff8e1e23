"""The numeric arguments: the start, the bounds, the linear constraints and the goals."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._functions.numbers import real_argument
from fsqp._solver import Region, size_complaint
from fsqp._toolbox.options import is_empty

_NONE = np.empty(0)


class Arguments:
    """Vectors hold the entries column by column, as ``x(:)`` does."""

    def __init__(self, solver: str, given: Mapping[str, Any], warn: Callable[[str], None]) -> None:
        self.solver, self._given, self._warn = solver, given, warn
        x0 = self._array("x0")
        if not x0.size or not all_finite(x0):
            raise ValueError(f"x0 must be one or more finite numbers, but it is {x0.squeeze()}")
        if complaint := size_complaint(x0.size, 0):
            raise ValueError(f"x0: {complaint}")
        self.shape, self.x0 = x0.shape, x0.ravel("F")
        (A, b), (Aeq, beq) = self._rows("A", "b"), self._rows("Aeq", "beq")
        if -np.inf in b or not all_finite(beq):
            raise ValueError("b must not hold -Inf" if -np.inf in b else "beq must be finite")
        self.inequalities = b.size
        rows = np.concatenate((A, Aeq)), np.concatenate((np.full(b.size, -np.inf), beq)), np.concatenate((b, beq))
        self.region = Region(self._bound("lb", -np.inf), self._bound("ub", np.inf), rows)
        self.goal, self.weight = self._goals() if solver == "fgoalattain" else (_NONE, _NONE)

    def shaped(self, x: Array) -> Any:
        return shaped(x, self.shape)

    def _array(self, name: str) -> Array:
        value = self._given.get(name)
        if is_empty(value):
            return _NONE
        array = real_argument(name, value)
        if np.isnan(array).any():
            raise ValueError(f"{name} must not hold NaN")
        return array

    def _rows(self, name: str, right_name: str) -> tuple[Array, Array]:
        matrix, right, n = self._array(name), self._array(right_name).ravel("F"), self.x0.size
        if not matrix.size and not right.size:
            return np.empty((0, n)), right
        if matrix.ndim < 2:
            matrix = matrix.reshape((-1, 1) if n == 1 else (1, -1))
        if matrix.shape != (right.size, n):
            found = " by ".join(map(str, matrix.shape)) if matrix.size else "empty"
            raise ValueError(
                f"{name} must be {right.size} by {n}, with a row for each entry of {right_name} and a column for "
                f"each entry of x0, but it is {found}"
            )
        if not all_finite(matrix):
            raise ValueError(f"{name} must be finite")
        return matrix, right

    def _bound(self, name: str, absent: float) -> Array:
        given, n = self._array(name).ravel("F"), self.x0.size
        if given.size not in (0, n):
            rest = "the other variables have no such bound" if given.size < n else "the rest are ignored"
            self._warn(f"x0 has {n} entries, but {name} has {given.size}: {rest}")
        bound = np.full(n, absent)
        bound[: given.size] = given[:n]
        return bound

    def _goals(self) -> tuple[Array, Array]:
        goal, weight = self._array("goal").ravel("F"), self._array("weight").ravel("F")
        if not goal.size or goal.size != weight.size:
            raise ValueError(
                f"goal and weight must have one entry for each objective, but they have {goal.size} and {weight.size}"
            )
        if not (all_finite(goal) and all_finite(weight)):
            raise ValueError("goal and weight must be finite")
        if not weight.any():
            raise ValueError("weight is all zeros, which makes every goal a constraint and leaves nothing to minimise")
        return goal, weight


def shaped(entries: Array, shape: tuple[int, ...]) -> Any:
    """A copy in that shape: a plain number if it has no dimension."""
    return entries.reshape(shape, order="F").copy()[()]
