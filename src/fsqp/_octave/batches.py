"""Functions that give all their rows at once, called through fsqp_batch.m: many calls in one message."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple, cast

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.mistakes import warn_of_pair, warn_of_row
from fsqp._functions.numbers import wrong_kind
from fsqp._functions.vector import VectorFunction
from fsqp._octave import wire
from fsqp._octave.encoding import decode
from fsqp._octave.folders import View
from fsqp._octave.functions import Workspace
from fsqp._octave.values import to_mat
from fsqp._solver import Call


class Wish(NamedTuple):
    label: str
    # Its entries, column by column.
    x: Array
    outputs: int


class Batches:
    """The whole functions of one workspace, and the channel of those that are a `VectorFunction`."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        # All are by the function's label.
        self._arguments: dict[str, tuple[Any, ...]] = {}
        self._ranges: dict[str, tuple[int, int]] = {}
        self._tables: dict[str, tuple[dict[str, int], tuple[tuple[str, int, int], ...]]] = {}
        self._saved: bytes | None = None

    def add(self, label: str, arguments: tuple[Any, ...]) -> None:
        """The function's further arguments are the same throughout a run, so Octave loads them once."""
        self._arguments[label] = arguments

    def run(self, calls: Sequence[Call]) -> list[Array]:
        functions = [cast(VectorFunction, call.function) for call in calls]
        # A call that is watched goes alone, and so do those before it, which keeps the order.
        due = {one.label for one in functions if cast(MCallable, one.function).is_watch_due}
        alone = 0
        results = []
        while due and alone < len(calls):
            function = functions[alone]
            results.append(function(calls[alone].x, None, None))
            if not cast(MCallable, function.function).is_watch_due:
                due.discard(function.label)
            alone += 1
        wishes = [Wish(call.function.label, call.x, 1) for call in calls[alone:]]
        found = self.outputs(wishes, (calls[0].x.size, 1))
        return results + [
            one.checked(value, wish.x) for one, wish, (value,) in zip(functions[alone:], wishes, found, strict=True)
        ]

    def outputs(self, wishes: Sequence[Wish], shape: tuple[int, ...]) -> list[list[Array]]:
        """Make the calls in order, each with x in this shape."""
        found = []
        for view, neighbours in groupby(wishes, key=lambda wish: self.workspace.view(wish.label)):
            found += self._exchange(view, list(neighbours), shape)
        return found

    def _exchange(self, view: View, wishes: Sequence[Wish], shape: tuple[int, ...]) -> list[list[Array]]:
        saved = self._save()
        numbers, entries = self._table(wishes[0].label)
        places, total = [], 0
        calls: list[float] = []
        for label, x, count in wishes:
            places.append(slice(total, total := total + count))
            calls += numbers[label], total - count + 1, total, *x.tolist()
        with self.workspace.session(view) as session, session.lock:
            table = _packed(shape, str(session.keep(saved)) if saved else "", entries)
            reply = session.exchange(view, np.array([-total, len(table), *table, *calls]))
        if reply[0]:
            items = wire.unpack(reply)
            if wire.text(items[0]) == "unfit":
                wish = next(wish for wish, place in zip(wishes, places, strict=True) if items[1][0] <= place.stop)
                raise wrong_kind(wire.text(items[2]), wish.label, wish.x)
            outputs = _listed(items)
        else:
            start, outputs = 1 + 2 * total, []
            lengths = reply[1:start].astype(int).tolist()
            for rows, columns in zip(lengths[:total], lengths[total:], strict=True):
                outputs.append(reply[start : (start := start + rows * columns)].reshape((rows, columns), order="F"))
        return [outputs[place] for place in places]

    def _save(self) -> bytes:
        if self._saved is None:
            values: list[Any] = []
            ranges: dict[int, tuple[int, int]] = {}
            for label, arguments in self._arguments.items():
                if id(arguments) not in ranges:
                    ranges[id(arguments)] = len(values) + 1, len(values) + len(arguments)
                    values += arguments
                self._ranges[label] = ranges[id(arguments)]
            self._saved = _as_mat(values)
        return self._saved

    def _table(self, label: str) -> tuple[dict[str, int], tuple[tuple[str, int, int], ...]]:
        """All the functions that share this one's view, so that the table stays the same from message to message."""
        if label not in self._tables:
            workspace = self.workspace
            labels = [one for one in self._arguments if workspace.view(one) is workspace.view(label)]
            entries = tuple((workspace.name(one), *self._ranges[one]) for one in labels)
            self._tables[label] = {one: k + 1 for k, one in enumerate(labels)}, entries
        return self._tables[label]


@dataclass
class MCallable:
    """``F = fun(x, ...)`` or ``[F, G] = fun(x, ...)``, as a Python function of x. It arrives as a column."""

    batches: Batches
    label: str
    outputs: int
    _calls_until_watched: int = field(default=0, init=False)

    @property
    def is_watch_due(self) -> bool:
        return self._calls_until_watched > 0

    def watch(self, may_be_pair: bool) -> None:
        """Warn if it was written for a row x, which its second call tells, or as ``[c, ceq] = nonlcon(x)``."""
        self._calls_until_watched = 2
        if may_be_pair and self.batches.workspace.gives_pair(self.label):
            warn_of_pair(self.label)

    def __call__(self, x: Array, *args: Any) -> Array | list[Array]:
        """``args`` are those that `Batches.add` was given."""
        self._calls_until_watched -= 1
        if self._calls_until_watched:
            (results,) = self.batches.outputs([Wish(self.label, x, self.outputs)], (x.size, 1))
        else:
            results = call_alone(self.batches.workspace, self.label, x, args, self.outputs, is_watched=True)
        return results if self.outputs > 1 else results[0]


def call_alone(
    workspace: Workspace, label: str, x: Array, args: Sequence[Any], outputs: int, is_watched: bool = False
) -> list[Array]:
    """A call with further arguments of its own, by fsqp_whole.m. A 1-D x arrives as a column."""
    view, shape = workspace.view(label), x.shape if x.ndim > 1 else (x.size, 1)
    count, saved = [outputs, 1] if is_watched else [outputs], _as_mat(args)
    with workspace.session(view) as session, session.lock:
        file = session.keep(saved) if saved else ""
        reply = session.ask(view, ["whole", workspace.name(label), x.ravel("F"), count, str(file), shape])
    if wire.text(reply[0]) == "unfit":
        raise wrong_kind(wire.text(reply[2]), label, x)
    if wire.text(reply[0]) != "ok":
        warn_of_row(label)
    return _listed(reply)


def _as_mat(values: Sequence[Any]) -> bytes:
    # Octave sorts the variables of a file by name.
    return to_mat({f"a{k:06d}": value for k, value in enumerate(values)}) if values else b""


@lru_cache(maxsize=16)
def _packed(shape: tuple[int, ...], file: str, entries: tuple[tuple[str, int, int], ...]) -> list[float]:
    return wire.pack([shape, file, [entry[1:] for entry in entries], *(entry[0] for entry in entries)]).tolist()


def _listed(reply: list[Array]) -> list[Array]:
    """The outputs in a reply of fsqp_listed.m."""
    return [
        np.reshape(entries, shape.astype(int), order="F") if shape.size else decode(entries)
        for shape, entries in zip(reply[1::2], reply[2::2], strict=True)
    ]
