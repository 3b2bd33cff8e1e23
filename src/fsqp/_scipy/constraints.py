"""Constraints in any of SciPy's forms, and the way back to the user's order."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import eye_array

from fsqp._arrays import Array, all_finite
from fsqp._functions.numbers import matrix_argument
from fsqp._matrices import Matrix, is_sparse, nonzeros, stacked, stored
from fsqp._run import Group, Names, Rows, read_names
from fsqp._scipy.limits import read_limits
from fsqp._scipy.options import warn
from fsqp._scipy.sources import Sources, read_pattern
from fsqp._solver import Constraint, Result, nonzeros_complaint, sparse_size_complaint

_DICT_LIMITS = {"eq": 0.0, "ineq": math.inf}
_DICT_KEYS = frozenset(("type", "fun", "jac", "args", "name"))
_ONE_CONSTRAINT = dict, Bounds, LinearConstraint, NonlinearConstraint
_SEQUENCES = list, tuple, np.ndarray


class Constraints:
    def __init__(self, given: Any, n: int, sources: Sources, default_scheme: Any, names: Any) -> None:
        self.nonlinear: list[Constraint] = []
        # SciPy's own flag, on any one constraint, turns on ours.
        self.wants_feasible = False
        self._n, self._sources = n, sources
        self._matrices: list[Matrix] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        # For each of the user's constraints: its number of rows if it is linear, and None if it is not.
        self._linear_sizes: list[int | None] = []
        if isinstance(given, _ONE_CONSTRAINT):
            given = [given]
        elif given is not None and (isinstance(given, str) or not np.iterable(given)):
            raise TypeError(f"constraints must be a constraint or a sequence of them, not {type(given).__name__}")
        given = [] if given is None else list(given)
        self._names = _read_names(given, names)
        for position, constraint in enumerate(given):
            label = f"constraints[{position}]"
            self.wants_feasible |= _keeps_feasible(constraint)
            if isinstance(constraint, dict):
                self._add_dict(label, constraint, default_scheme)
            elif isinstance(constraint, NonlinearConstraint):
                self._add_nonlinear(label, constraint)
            elif isinstance(constraint, LinearConstraint):
                self._add_linear(label, constraint)
            elif isinstance(constraint, Bounds):
                self._add_bounds(label, constraint)
            else:
                kind = type(constraint).__name__
                raise TypeError(f"{label} must be a dict, Bounds, LinearConstraint or NonlinearConstraint, not {kind}")
            if (size := self._linear_sizes[-1]) is None:
                self.nonlinear[-1].source.names = self._names[position]
            elif self._names[position]:
                _group(position, size).require_count(self._names[position], "constraint_names")

    def linear_rows(self) -> tuple[Matrix, Array, Array] | None:
        if not self._matrices:
            return None
        return stacked(self._matrices), np.array(self._lower), np.array(self._upper)

    def in_user_order(self, linear: Array, nonlinear: Array, part_sizes: list[tuple[int, ...]]) -> Array:
        """One entry for each row of each constraint."""
        if not self._matrices:
            return nonlinear
        sizes = map(sum, part_sizes)
        parts = []
        for size in self._linear_sizes:
            if size is None:
                part, nonlinear = np.split(nonlinear, [next(sizes)])
            else:
                part, linear = np.split(linear, [size])
            parts.append(part)
        return np.concatenate(parts)

    def limits(self, part_sizes: list[tuple[int, ...]]) -> tuple[Array, Array]:
        lower: list[float] = []
        upper: list[float] = []
        for constraint, sizes in zip(self.nonlinear, part_sizes, strict=True):
            low, high = constraint.limits(sizes)
            lower += low
            upper += high
        if not self._matrices:
            return np.array(lower), np.array(upper)
        return (
            self.in_user_order(np.array(self._lower), np.array(lower), part_sizes),
            self.in_user_order(np.array(self._upper), np.array(upper), part_sizes),
        )

    def rows(self, result: Result) -> Rows:
        part_sizes = result.constraint_sizes
        sizes = map(sum, part_sizes)
        groups = [
            _group(position, next(sizes) if size is None else size).named(names)
            for position, (size, names) in enumerate(zip(self._linear_sizes, self._names, strict=True))
        ]
        values, places = self.in_user_order(result.linear, result.constraints, part_sizes), None
        if self._matrices:
            linear, nonlinear = np.split(np.arange(values.size, dtype=float), [result.linear.size])
            places = np.argsort(self.in_user_order(linear, nonlinear, part_sizes))
        return Rows(groups, values, *self.limits(part_sizes), places)

    def _add_dict(self, label: str, given: Mapping[str, Any], default_scheme: Any) -> None:
        kind = given.get("type")
        if not isinstance(kind, str) or kind.lower() not in _DICT_LIMITS:
            raise ValueError(f"{label}['type'] must be 'eq' or 'ineq', not {kind!r}")
        if not _DICT_KEYS.issuperset(given):
            unknown = given.keys() - _DICT_KEYS
            warn(f"{label} has unknown keys, which are ignored: {', '.join(sorted(map(str, unknown)))}")
        jac, args = given.get("jac"), given.get("args", ())
        args = tuple(args) if isinstance(args, _SEQUENCES) else (args,)
        source = self._sources.read(given.get("fun"), default_scheme if jac is None else jac, args, f"{label}.")
        self.nonlinear.append(Constraint(source, [0.0], [_DICT_LIMITS[kind.lower()]]))
        self._linear_sizes.append(None)

    def _add_nonlinear(self, label: str, given: NonlinearConstraint) -> None:
        if given.finite_diff_rel_step is not None:
            warn(f"{label}.finite_diff_rel_step has no effect")
        source = self._sources.read(given.fun, given.jac, (), f"{label}.")
        source.hessian = self._sources.hessian(given.hess, f"{label}.hess", self._n, (), is_weighted=True)
        source.pattern = read_pattern(f"{label}.finite_diff_jac_sparsity", given.finite_diff_jac_sparsity)
        self.nonlinear.append(Constraint(source, *read_limits(label, given.lb, given.ub)))
        self._linear_sizes.append(None)

    def _add_bounds(self, label: str, given: Bounds) -> None:
        """Not as linear rows, which hold only to rounding: differential_evolution counts that as a failure."""
        lower, upper = read_limits(label, given.lb, given.ub)
        if len(lower) not in (1, self._n):
            raise ValueError(f"{label} has {len(lower)} entries, but x0 has {self._n}")
        source = self._sources.read(np.copy, lambda x: eye_array(x.size, format="csr"), (), f"{label}.")
        self.nonlinear.append(Constraint(source, lower, upper))
        self._linear_sizes.append(None)

    def _add_linear(self, label: str, given: LinearConstraint) -> None:
        shape = np.shape(given.A)
        if shape[-1] != self._n:
            raise ValueError(f"{label}.A has {shape[-1]} columns, but x0 has {self._n} entries")
        if complaint := sparse_size_complaint(self._n, len(self._lower) + math.prod(shape[:-1])):
            raise ValueError(f"{label}: {complaint}")
        if not is_sparse(given.A) and (complaint := nonzeros_complaint(nonzeros(given.A), shape)):
            raise ValueError(f"{label}.A: {complaint}")
        matrix = matrix_argument(f"{label}.A", given.A).reshape(-1, self._n)
        if not all_finite(stored(matrix)):
            raise ValueError(f"{label}.A holds NaN or Inf")
        lower, upper = read_limits(label, given.lb, given.ub)
        count = matrix.shape[0]
        if len(lower) not in (1, count):
            raise ValueError(f"{label} has {len(lower)} limits for {count} rows")
        repeats = count if len(lower) == 1 else 1
        self._matrices.append(matrix)
        self._lower += lower * repeats
        self._upper += upper * repeats
        self._linear_sizes.append(count)


def _group(position: int, size: int) -> Group:
    return Group(f"constraints[{position}]", size, "{}" if size == 1 else "row [{1}] of {0}", 0)


def _read_names(constraints: list[Any], listed: Any) -> list[Names]:
    """For each constraint: its entry in the option ``constraint_names``, or else its own ``name``."""
    if listed is None:
        listed = [None] * len(constraints)
    elif isinstance(listed, str) or not isinstance(listed, _SEQUENCES) or (len(constraints) == 1 and len(listed) > 1):
        # These are the names of the only constraint.
        listed = [listed]
    if len(listed) != len(constraints):
        raise ValueError(f"constraint_names has {len(listed)} entries, but there are {len(constraints)} constraints")
    own = (one.get("name") if isinstance(one, dict) else getattr(one, "name", None) for one in constraints)
    return [
        read_names(f"constraint_names[{k}]", given) or read_names(f"the name of constraints[{k}]", name)
        for k, (given, name) in enumerate(zip(listed, own, strict=True))
    ]


def _keeps_feasible(constraint: Any) -> bool:
    flags = getattr(constraint, "keep_feasible", False)
    return flags is not False and bool(np.any(flags))
