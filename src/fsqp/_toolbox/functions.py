"""``fun`` and ``nonlcon`` as the solver's sources."""

import math
from collections.abc import Sequence

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._functions.failures import never_forgiven
from fsqp._functions.numbers import describe_call, wrong_size
from fsqp._solver import Channel, Source, join_parts

OUTPUTS = {"fun": ("f", "g"), "nonlcon": ("c", "ceq", "GC", "GCeq")}


class UserFunction:
    """A function with MATLAB's outputs: its values, and then a gradient for each of them."""

    channel: Channel | None = None

    def __init__(self, label: str) -> None:
        self.label, self.parts = label, len(OUTPUTS[label]) // 2
        self.has_gradients = False
        # How many values it must give, and the shape in which it gave the first.
        self.size: int | None = None
        self.shape: tuple[int, ...] | None = None
        # Where gradients last came unasked with the values, and all those outputs.
        self.spare: tuple[bytes, Sequence[Array]] = (b"", ())

    def outputs(self, x: Array, count: int) -> Sequence[Array]:
        """At least ``count`` outputs, as arrays that nothing else holds."""
        raise NotImplementedError

    def source(self, has_gradients: bool, central: bool) -> Source:
        self.has_gradients = has_gradients
        gradient = Reading(self, is_gradient=True) if has_gradients else None
        return Source(Reading(self, is_gradient=False), gradient, None, central, self.parts)

    def lacks_outputs(self, count: int) -> TypeError:
        advice = " Use [] for one that is absent." if count == self.parts else " Or turn its gradient option off."
        return never_forgiven(
            TypeError(f"{self.label} must return [{', '.join(OUTPUTS[self.label][:count])}].{advice}")
        )


class Reading:
    """The values of a user's function, or its gradients, in the solver's form."""

    whole = True

    def __init__(self, user: UserFunction, is_gradient: bool) -> None:
        self.user, self.channel, self._is_gradient = user, user.channel, is_gradient
        self.label = f"the gradient from {user.label}" if is_gradient else user.label
        self.count = user.parts * (1 + is_gradient)

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        user = self.user
        if not self._is_gradient:
            return self.read(user.outputs(x, self.count), x)
        point, outputs = user.spare
        return self.read(outputs if point == x.tobytes() else user.outputs(x, self.count), x)

    def read(self, outputs: Sequence[Array], x: Array) -> Array:
        user = self.user
        values = outputs[: user.parts]
        if not self._is_gradient and len(outputs) > user.parts:
            user.spare = x.tobytes(), outputs
        if (missing := _lone_nan(values)) is not None:
            return missing
        if self._is_gradient:
            return np.concatenate([self._rows(outputs, part, x) for part in range(user.parts)])
        if user.parts > 1:
            return join_parts([part.ravel("F") for part in values])
        (value,) = values
        if not value.size or value.size != (user.size or value.size):
            raise wrong_size(value.shape, user.size, user.label, x)
        user.shape = value.shape if user.shape is None else user.shape
        return value.flatten("F")

    def describe(self, x: Array, row: int | None) -> str:
        call = describe_call(self.label, x)
        whole = "[c; ceq] from " * (self.user.parts > 1 and not self._is_gradient)
        return call if row is None else f"{'column' if self._is_gradient else 'entry'} {row + 1} of {whole}{call}"

    def _rows(self, outputs: Sequence[Array], part: int, x: Array) -> Array:
        count, columns = outputs[part].size, outputs[self.user.parts + part]
        if not count:
            return np.empty((0, x.size))
        if columns.size == count * x.size and (1 in (count, x.size) or columns.shape == (x.size, count)):
            return columns.ravel("F").reshape(count, x.size)
        names = OUTPUTS[self.user.label][part :: self.user.parts]
        raise never_forgiven(
            ValueError(
                f"{describe_call(self.user.label, x)} returned {names[1]} of size "
                f"{' by '.join(map(str, columns.shape or (1,)))}; it must be {x.size} by {count}, "
                f"with one column for each entry of {names[0]}"
            )
        )


def _lone_nan(values: Sequence[Array]) -> Array | None:
    """A simulation that fails often returns one NaN in place of each vector."""
    found = None
    for value in values:
        if value.size:
            if value.size > 1 or not math.isnan(value.item()):
                return None
            found = value.flatten()
    return found
