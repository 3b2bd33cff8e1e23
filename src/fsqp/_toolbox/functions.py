"""The user's functions, and how they become the solver's sources."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Self

import numpy as np

from fsqp._arrays import Array, Indices, all_finite
from fsqp._functions.failures import never_forgiven
from fsqp._functions.numbers import describe_call, wrong_size
from fsqp._matrices import Matrix, as_dense, is_sparse, stacked, stored
from fsqp._run import Names
from fsqp._solver import COMPLEX, FAILED, Channel, Source, is_marked, join_parts
from fsqp._toolbox.matrices import entry_count, require_size, size_text

# The arguments that are functions. The first half of their outputs are values, and the rest gradients.
OUTPUTS = {"fun": ("f", "g"), "nonlcon": ("c", "ceq", "GC", "GCeq"), "seminfcon": ("c", "ceq", "GC", "GCeq")}
Outputs = Sequence[Matrix]
# The option that is a function. Its one output is its value.
HESSIAN = "HessianFcn"


class UserFunction:
    """A function with MATLAB's outputs: its values, and then a gradient for each of them."""

    channel: Channel | None = None

    def __init__(self, label: str) -> None:
        self.label, self.names = label, ("H",) if label == HESSIAN else OUTPUTS[label]
        self.parts = max(len(self.names) // 2, 1)
        self.has_gradients = False
        # The option FunValCheck.
        self.must_be_finite = False
        # How many outputs to ask for when only the values are wanted.
        self.value_count = self.parts
        # The arguments that come between x and the user's further ones.
        self.inputs: tuple[Matrix, ...] = ()
        # Makes the values and gradients from the outputs at x, if they are not the outputs themselves.
        self.convert: Callable[[Outputs, Array], Outputs] | None = None
        # How many values it must give, and the shape in which it gave the first.
        self.size: int | None = None
        self.shape: tuple[int, ...] | None = None
        # The sizes of c and ceq, once a call in this process has shown them.
        self.part_sizes: tuple[int, ...] = ()
        # The option constraint_names, by argument.
        self.constraint_names: Mapping[str, Names] = {}
        # The option JacobPattern, with a row for each entry of c and then of ceq.
        self.pattern: Matrix | None = None
        # Where gradients last came unasked with the values, and all those outputs.
        self.spare: tuple[bytes, Outputs] = (b"", ())

    def outputs(self, x: Array, count: int) -> Outputs:
        """At least ``count`` outputs, as arrays that nothing else holds. A sparse one stays sparse."""
        raise NotImplementedError

    def converted(self, convert: Callable[[Outputs, Array], Outputs]) -> Self:
        """A copy whose calls still share this one's messages."""
        other = copy.copy(self)
        other.convert, other.size, other.shape, other.spare = convert, None, None, (b"", ())
        return other

    def source(self, has_gradients: bool, central: bool) -> Source:
        self.has_gradients = has_gradients
        gradient = Reading(self, is_gradient=True) if has_gradients else None
        return Source(Reading(self, is_gradient=False), gradient, None, central, self.parts, pattern=self.pattern)

    def name_of(self, row: int) -> str:
        """The user's name for an entry of [c; ceq], if it has one. Only a call shows where c ends."""
        if not self.part_sizes:
            return ""
        names = split_names(self.constraint_names, *self.part_sizes)
        part = int(row >= self.part_sizes[0])
        given, size, row = names.get(("c", "ceq")[part]), self.part_sizes[part], row - part * self.part_sizes[0]
        if isinstance(given, str):
            return given if size == 1 else f"{given}({row + 1})"
        return given[row] if given and len(given) == size else ""

    def lacks_outputs(self, count: int, detail: str = "") -> TypeError:
        is_values = count <= self.value_count
        advice = "Use [] for one that is absent." if is_values else "Or turn its gradient option off."
        return never_forgiven(
            TypeError(f"{self.label} must return [{', '.join(self.names[:count])}]{detail}. {advice}")
        )


class Reading:
    """The values of a user's function, or its gradients, in the solver's form."""

    whole = True

    def __init__(self, user: UserFunction, is_gradient: bool) -> None:
        self.user, self.channel, self._is_gradient = user, user.channel, is_gradient
        self.label = f"the gradient from {user.label}" if is_gradient else user.label
        self.count = 2 * user.parts if is_gradient else user.value_count

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Matrix:
        """The values, or a row of derivatives for each, which are sparse if the user's are."""
        point, outputs = self.user.spare
        is_spare = self._is_gradient and point == x.tobytes()
        return self.read(outputs if is_spare else self.user.outputs(x, self.count), x)

    def read(self, outputs: Outputs, x: Array) -> Matrix:
        """The same from outputs that have been fetched."""
        user = self.user
        if not self._is_gradient and len(outputs) > self.count:
            user.spare = x.tobytes(), outputs
        if user.must_be_finite:
            self._check_finite(outputs[: user.value_count], x)
        if (missing := _lone_nan(outputs[: user.value_count])) is not None:
            return missing
        if user.convert:
            outputs = user.convert(outputs if self._is_gradient else outputs[: self.count], x)
        if self._is_gradient:
            blocks = [self._rows(outputs, part, x) for part in range(user.parts)]
            require_size(self.label, blocks)
            return stacked(blocks)
        if user.parts > 1:
            parts = [as_dense(part).ravel("F") for part in outputs[: user.parts]]
            user.part_sizes = parts[0].size, parts[1].size
            self._check_pattern(x.size)
            return join_parts(parts)
        value = as_dense(outputs[0])
        if not value.size or value.size != (user.size or value.size):
            raise wrong_size(value.shape, user.size, user.label, x)
        user.shape = value.shape if user.shape is None else user.shape
        return value.flatten("F")

    def describe(self, x: Array, row: int | None) -> str:
        call = describe_call(self.label, x)
        whole = "[c; ceq] from " * (self.user.parts > 1 and not self._is_gradient)
        text = call if row is None else f"{'column' if self._is_gradient else 'entry'} {row + 1} of {whole}{call}"
        name = self.user.name_of(row or 0) if row is not None or sum(self.user.part_sizes) == 1 else ""
        return f"{name} ({text})" if name else text

    def _check_finite(self, values: Outputs, x: Array) -> None:
        """An error that nan_on has forgiven is no value of the function's."""
        for entries in map(stored, values):
            if not (all_finite(entries) or is_marked(entries, FAILED).any()):
                kind = "a complex value" if is_marked(entries, COMPLEX).any() else "NaN or Inf"
                raise never_forgiven(ValueError(f"FunValCheck: {describe_call(self.user.label, x)} returned {kind}"))

    def _check_pattern(self, n: int) -> None:
        pattern, rows = self.user.pattern, sum(self.user.part_sizes)
        if pattern is not None and pattern.shape != (rows, n):
            raise never_forgiven(
                ValueError(
                    f"JacobPattern must be {rows} by {n}, with a row for each entry of c and then of ceq from "
                    f"{self.label}, but it is {size_text(pattern.shape)}"
                )
            )

    def _rows(self, outputs: Outputs, part: int, x: Array) -> Matrix:
        count, columns = entry_count(outputs[part]), outputs[self.user.parts + part]
        if not count:
            return np.empty((0, x.size))
        if entry_count(columns) == count * x.size and (1 in (count, x.size) or columns.shape == (x.size, count)):
            rows = columns.T.reshape((count, x.size))
            return rows.tocsr() if is_sparse(rows) else rows
        names = self.user.names[part :: self.user.parts]
        raise never_forgiven(
            ValueError(
                f"{describe_call(self.user.label, x)} returned {names[1]} of size {size_text(columns.shape)}; "
                f"it must be {x.size} by {count}, with one column for each entry of {names[0]}"
            )
        )


def split_names(names: Mapping[str, Names], inequalities: int, equalities: int) -> Mapping[str, Names]:
    """A list for c may go on with the names of ceq."""
    if isinstance(listed := names.get("c"), tuple) and "ceq" not in names and len(listed) == inequalities + equalities:
        return {**names, "c": listed[:inequalities] or None, "ceq": listed[inequalities:] or None}
    return names


def _lone_nan(values: Outputs) -> Array | None:
    """A simulation that fails often returns one NaN in place of each vector."""
    found = None
    for value in values:
        if is_sparse(value):
            return None
        if value.size:
            if value.size > 1 or not math.isnan(value.item()):
                return None
            found = value.flatten()
    return found
