"""The numeric arguments: the start, the bounds, the linear constraints and the goals."""

import copy
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._functions.numbers import matrix_argument
from fsqp._matrices import Matrix, as_dense, stacked, stored
from fsqp._solver import Region, size_complaint
from fsqp._toolbox.matrices import entry_count, require_size, size_text
from fsqp._toolbox.options import is_empty
from fsqp._toolbox.table import SOLVERS, Solver

_NONE = np.empty(0)
_VECTORS = ("f", "lb", "ub")


class Arguments:
    """Vectors hold the entries column by column, as ``x(:)`` does. A matrix that came sparse stays so."""

    def __init__(self, spec: Solver, given: Mapping[str, Any], warn: Callable[[str], None]) -> None:
        self.spec, self._given, self._warn = spec, given, warn
        # The argument that tells the number of variables.
        self._sized_by = next((name for name in spec.words("variables") if not is_empty(given.get(name))), "")
        self.shape, self.x0 = self._start()
        self.n = int(np.prod(self.shape))
        (self.A, self.b), (self.Aeq, self.beq) = self.rows("A", "b"), self.rows("Aeq", "beq")
        if -np.inf in self.b or not all_finite(self.beq):
            raise ValueError("b must not hold -Inf" if -np.inf in self.b else "beq must be finite")
        self.inequalities = self.b.size
        self.lower, self.upper = self._bound("lb", -np.inf), self._bound("ub", np.inf)
        self.goal, self.weight = self._goals() if spec.word("objective") == "goals" else (_NONE, _NONE)

    @property
    def solver(self) -> str:
        return self.spec.name

    @cached_property
    def region(self) -> Region:
        """The bounds and the rows as our solver takes them."""
        require_size(self._sized_by, [np.empty((0, self.n))])
        require_size("A and Aeq", [self.A, self.Aeq])
        matrix = stacked([self.A, self.Aeq])
        row_lower = np.concatenate((np.full(self.b.size, -np.inf), self.beq))
        return Region(self.lower, self.upper, (matrix, row_lower, np.concatenate((self.b, self.beq))))

    def require_dense_size(self, advice: str) -> None:
        """For an engine that holds dense matrices of its own."""
        if complaint := size_complaint(self.n, self.b.size + self.beq.size):
            raise ValueError(f"{self._sized_by}: {complaint}. {advice}")

    def starting_at(self, x0: Array) -> Self:
        other = copy.copy(self)
        other.x0 = x0
        return other

    def for_fmincon(self, x0: Array) -> Self:
        """The same constraints, for a solver that hands its work to fmincon."""
        other = self.starting_at(x0)
        other.spec = SOLVERS["fmincon"]
        return other

    def shaped(self, x: Array) -> Any:
        return shaped(x, self.shape) if x.size else x

    def violation(self, x: Array) -> float:
        """The most by which x breaks a bound or a row."""
        parts = self.lower - x, x - self.upper, self.A @ x - self.b, np.abs(self.Aeq @ x - self.beq)
        return float(np.concatenate(parts).max(initial=0.0)) + 0.0

    def crossed_bounds(self) -> str | None:
        """A sentence about the first pair that leaves no room, if one does."""
        lower, upper = self.lower, self.upper
        for i in np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf)):
            return f"No x lies between lb({i + 1}) = {lower[i]} and ub({i + 1}) = {upper[i]}."
        return None

    def array(self, name: str) -> Matrix:
        """Any numeric argument, in its own shape."""
        value = self._given.get(name)
        if is_empty(value):
            return _NONE
        array = matrix_argument(name, value)
        if np.isnan(stored(array)).any():
            raise ValueError(f"{name} must not hold NaN")
        return array

    def is_logical(self, name: str) -> bool:
        return np.asarray(self._given.get(name)).dtype == bool

    def finite(self, name: str) -> Matrix:
        array = self.array(name)
        if not all_finite(stored(array)):
            raise ValueError(f"{name} must be finite")
        return array

    def coefficients(self, name: str) -> Array:
        """A vector with an entry for each variable, or zeros if it is left out."""
        vector = _flat(self.finite(name))
        if vector.size not in (0, self.n):
            raise ValueError(f"{name} must have {self.n} entries, one for each {self._unit}, but it has {vector.size}")
        return vector if vector.size else np.zeros(self.n)

    def rows(self, name: str, right_name: str) -> tuple[Matrix, Array]:
        """A matrix with a column for each variable, and its right side."""
        matrix, right, n = self.finite(name), _flat(self.array(right_name)), self.n
        if not entry_count(matrix) and not right.size:
            return np.empty((0, n)), right
        if matrix.ndim < 2:
            matrix = matrix.reshape((-1, 1) if n == 1 else (1, -1))
        if matrix.shape != (right.size, n):
            columns = "" if name == self._sized_by else f" and a column for each {self._unit}"
            raise ValueError(
                f"{name} must be {right.size} by {n}, with a row for each entry of {right_name}{columns}, "
                f"but it is {size_text(matrix.shape)}"
            )
        return matrix, right

    @property
    def _unit(self) -> str:
        return f"{'entry' if self._sized_by in ('x0', *_VECTORS) else 'column'} of {self._sized_by}"

    def _start(self) -> tuple[tuple[int, ...], Array]:
        """The shape of x, and x0, which is empty if the solver needs none and was given none."""
        needed, *_ = self.spec.words("variables")
        if needed == "x0":
            x0 = as_dense(self.array("x0"))
            if not x0.size or not all_finite(x0):
                raise ValueError(f"x0 must be one or more finite numbers, but it is {x0.squeeze()}")
            return x0.shape, x0.ravel("F")
        if not self._sized_by:
            raise ValueError(f"{needed} must not be empty")
        first = self.array(self._sized_by)
        if self._sized_by in _VECTORS:
            self.n = entry_count(first)
        else:
            # A flat C is one column of data, and a flat A one constraint.
            self.n = first.shape[-1] if first.ndim > (self._sized_by == "C") else 1
        # Scripts give linprog any x0, since it has never had a use for one.
        has_start = "x0" in self.spec.forms[0] and not is_empty(self._given.get("x0"))
        return (self.n,), self.coefficients("x0") if has_start else _NONE

    def _bound(self, name: str, absent: float) -> Array:
        given, n = _flat(self.array(name)), self.n
        if given.size not in (0, n):
            rest = "the other variables have no such bound" if given.size < n else "the rest are ignored"
            x = "x0" if self._sized_by == "x0" else "x"
            self._warn(f"{x} has {n} entries, but {name} has {given.size}: {rest}")
        bound = np.full(n, absent)
        bound[: given.size] = given[:n]
        return bound

    def _goals(self) -> tuple[Array, Array]:
        goal, weight = _flat(self.array("goal")), _flat(self.array("weight"))
        if not goal.size or goal.size != weight.size:
            raise ValueError(
                f"goal and weight must have one entry for each objective, but they have {goal.size} and {weight.size}"
            )
        if not (all_finite(goal) and all_finite(weight)):
            raise ValueError("goal and weight must be finite")
        if not weight.any():
            raise ValueError("weight is all zeros, which makes every goal a constraint and leaves nothing to minimise")
        return goal, weight


def _flat(array: Matrix) -> Array:
    return as_dense(array).ravel("F")


def shaped(entries: Array, shape: tuple[int, ...]) -> Any:
    """A copy in that shape: a plain number if it has no dimension."""
    return entries.reshape(shape, order="F").copy()[()]
