"""Functions that give all their rows at once, as ``F = fun(x, ...)`` does."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from fsqp._arrays import Array
from fsqp._functions.mistakes import warn_of_pair
from fsqp._functions.vector import VectorFunction
from fsqp._octave.calls import Attention, Evaluation, Reply
from fsqp._octave.functions import Workspace
from fsqp._solver import Call


class Batches:
    """The whole functions of one workspace, and the channel of those that are a `VectorFunction`."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def add(self, label: str, arguments: tuple[Any, ...]) -> None:
        """The function's further arguments are the same throughout a run, so Octave loads them once."""
        self.workspace.arguments[label] = arguments

    def run(self, calls: Sequence[Call]) -> list[Array]:
        functions = [cast(VectorFunction, call.function) for call in calls]
        asked = [cast(MCallable, one.function).evaluation(call.x) for one, call in zip(functions, calls, strict=True)]
        found = self.outputs(asked, (calls[0].x.size, 1))
        return [one.checked(value, call.x) for one, call, (value,) in zip(functions, calls, found, strict=True)]

    def outputs(self, calls: Sequence[Evaluation], shape: tuple[int, ...]) -> list[list[Array]]:
        """Make the calls in order, each with x in this shape."""
        return [outputs for reply in self.workspace.replies(calls, shape) for outputs in _outputs(reply)]


@dataclass
class MCallable:
    """``F = fun(x, ...)`` or ``[F, G] = fun(x, ...)``, as a Python function of x. It arrives as a column."""

    batches: Batches
    label: str
    outputs: int
    _gives_values: bool = field(default=False, init=False)
    _calls_until_watched: int = field(default=0, init=False)

    def watch(self, may_be_pair: bool) -> None:
        """It gives values, and not a gradient.

        Warn if it was written for a row x, which its second call tells, or as ``[c, ceq] = nonlcon(x)``.
        """
        self._gives_values, self._calls_until_watched = True, 2
        if may_be_pair and self.batches.workspace.gives_pair(self.label):
            warn_of_pair(self.label)

    def evaluation(self, x: Array) -> Evaluation:
        self._calls_until_watched -= 1
        attention = 0 if self._calls_until_watched else Attention.ROW_X
        return Evaluation(self.label, x, self.outputs, self._gives_values, attention)

    def __call__(self, x: Array, *args: Any) -> Array | list[Array]:
        """``args`` are those that `Batches.add` was given."""
        (results,) = self.batches.outputs([self.evaluation(x)], (x.size, 1))
        return results if self.outputs > 1 else results[0]


def call_alone(
    workspace: Workspace, label: str, x: Array, args: Sequence[Any], outputs: int, values: int = 0
) -> list[Array]:
    """A call with further arguments of its own. A 1-D x arrives as a column."""
    shape = x.shape if x.ndim > 1 else (x.size, 1)
    (reply,) = workspace.replies([Evaluation(label, x.ravel("F"), outputs, values)], shape, args)
    return _outputs(reply)[0]


def _outputs(reply: Reply) -> list[list[Array]]:
    """A vector is no reason to treat a problem as sparse."""
    return [
        [one.toarray() if hasattr(one, "toarray") and min(one.shape) <= 1 else one for one in outputs]
        for outputs in reply.outputs()
    ]
