"""A function ``f(x, j)`` that runs in Octave, and its calls as fsqp_evaluate.m takes and answers them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from fsqp._arrays import Array, Indices
from fsqp._functions.indexed import describe_row
from fsqp._functions.mistakes import warn_of_row
from fsqp._functions.numbers import wrong_kind, wrong_size
from fsqp._octave.wire import Item, text
from fsqp._solver import Call, Channel

_FIRST, _WATCHED = 0, 1


@dataclass(frozen=True)
class RemoteFunction:
    channel: Channel
    label: str
    is_gradient: bool
    whole = False
    # The rows that have been asked for once, and those asked for more often.
    _once: set[int] = field(default_factory=set, compare=False, repr=False)
    _often: set[int] = field(default_factory=set, compare=False, repr=False)

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        return self.channel.run([Call(self, x, rows, window)])[0]

    def describe(self, x: Array, row: int | None) -> str:
        return describe_row(self.label, x, row)

    def attention(self, rows: Indices, window: Array | None) -> list[int]:
        """What fsqp_evaluate.m should look out for in this call of one of the gateway's functions, if anything.

        A row's second call is the one watched for a row x, so that its first shows all the user's own warnings.
        """
        if self.label not in ("obj", "constr") or not (fresh := set(rows.tolist()) - self._often):
            return []
        due = fresh & self._once
        self._once.update(fresh)
        self._often.update(due)
        if due:
            return [_WATCHED]
        return [_FIRST] if window is None and rows[-1] > 0 else []


def call_items(calls: Sequence[Call], labels: Sequence[str]) -> list[Item]:
    """``labels`` lists the functions in the order in which Octave has them."""
    items: list[Item] = []
    for call in calls:
        assert call.rows is not None
        window: Item = [] if call.window is None else call.window.T
        count = [_size(call)]
        if isinstance(call.function, RemoteFunction):
            count += call.function.attention(call.rows, call.window)
        items += [labels.index(call.function.label) + 1, call.x, call.rows + 1, window, count]
    return items


def call_results(reply: list[Array], calls: Sequence[Call]) -> list[Array]:
    verdict, *misshapen = text(reply[0]).split()
    for number in misshapen:
        warn_of_row(calls[int(number) - 1].function.label)
    if verdict == "unfit":
        call, j, kind, shape = calls[int(reply[1][0]) - 1], int(reply[2][0]), text(reply[3]), reply[4]
        if kind:
            raise wrong_kind(kind, call.function.label, call.x, j)
        raise wrong_size(tuple(shape.astype(int).tolist()), _size(call), call.function.label, call.x, j)
    return [
        (values.reshape(-1, call.x.size) if _is_gradient(call) else values).copy()
        for values, call in zip(reply[1:], calls, strict=True)
    ]


def _is_gradient(call: Call) -> bool:
    return cast(RemoteFunction, call.function).is_gradient


def _size(call: Call) -> int:
    return call.x.size if _is_gradient(call) else 1
