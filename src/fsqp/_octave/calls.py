"""The one format in which ``.m`` functions are called, whichever side has started the other.

fsqp_evaluate.m is the other side. On a small problem these messages are most of the run, so unlike all others they are
not lists of items. A request holds, in order:

    minus the number of outputs in all
    the length of the preamble, and the preamble, which is for the code that hands the request to fsqp_evaluate.m
    the number of calls, and the length of x
    for each call: its function's number, the places of its first and last outputs, its `Attention`, and x
    for functions f(x, j) only, for each output: j, and the window outside which the call ends early, or two NaNs

The usual reply is 0, the outputs' numbers of rows, their numbers of columns, and their entries. Any other is a list:

    outputs   the findings of the watches, the places of the logical outputs, and all outputs in the general encoding
    unfit     the place of an output that is not made of numbers, and what it is
    (else)    what fsqp_failure.m calls an error, the place of that call's first output, and the error's message
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._functions.mistakes import warn_of_flat_global, warn_of_row
from fsqp._functions.numbers import LOGICAL, wrong_kind, wrong_size
from fsqp._octave import wire
from fsqp._octave.encoding import decode


class Attention:
    """What Octave should look out for in a call. The flags add up."""

    # An error at the last j, in the first call of those rows.
    LAST_J = 1
    # A function that was written for a row x.
    ROW_X = 2
    # A global that came from a 1-D array, and should have been a row.
    FLAT_GLOBALS = 4


class Evaluation(NamedTuple):
    """One call ``[outputs{:}] = f(x, ...)``, or with ``rows`` a call ``f(x, j)`` for each of them."""

    label: str
    # Its entries, column by column.
    x: Array
    outputs: int
    # How many of the outputs are values. Unlike a gradient, those must not be logical.
    values: int = 0
    attention: int = 0
    rows: Indices | None = None
    window: Array | None = None

    def j(self, output: int) -> int | None:
        return None if self.rows is None else int(self.rows[output]) + 1


class CallFailed(Exception):
    """The function raised an error, and the session has left it to us. ``output`` counts within the call, from 0."""

    def __init__(self, kind: str, message: str, evaluation: Evaluation, output: int) -> None:
        super().__init__(message)
        self.kind, self.evaluation, self.output = kind, evaluation, output


def request(preamble: Sequence[float], calls: Sequence[Evaluation], number: Callable[[str], int]) -> Array:
    """``number`` tells where Octave has the function of a label, counting from 1."""
    head: list[float] = [0, len(preamble), *preamble, len(calls), calls[0].x.size]
    total = 0
    for call in calls:
        head += number(call.label), total + 1, (total := total + call.outputs), call.attention, *call.x.tolist()
    head[0] = -total
    if calls[0].rows is None:
        return np.array(head, dtype=float)
    message = np.full(len(head) + 3 * total, np.nan)
    message[: len(head)] = head
    rows, start = message[len(head) :].reshape(total, 3), 0
    for call in calls:
        assert call.rows is not None
        block = rows[start : (start := start + call.outputs)]
        block[:, 0] = call.rows + 1
        if call.window is not None:
            block[:, 1:] = call.window.T
    return message


class Reply:
    """It gives the warnings that the reply calls for, and raises its errors."""

    def __init__(self, message: Array, calls: Sequence[Evaluation], flat_globals: Sequence[str] = ()) -> None:
        self._calls = calls
        self._starts = [0, *accumulate(call.outputs for call in calls)]
        self._general: list[Array] | None = None
        if message[0]:
            self._general = self._read_list(wire.unpack(message), flat_globals)
            return
        total = self._starts[-1]
        lengths = message[1 : 1 + 2 * total].astype(int).tolist()
        self._shapes = list(zip(lengths[:total], lengths[total:], strict=True))
        self._entries = message[1 + 2 * total :]

    def outputs(self) -> list[list[Array]]:
        """For each call, its outputs as arrays of two or more dimensions. A sparse one stays sparse."""
        outputs = self._general
        if outputs is None:
            start, entries = 0, self._entries
            outputs = [
                entries[start : (start := start + rows * columns)].reshape((rows, columns), order="F")
                for rows, columns in self._shapes
            ]
        return [outputs[start : start + call.outputs] for start, call in zip(self._starts, self._calls, strict=False)]

    def rows(self) -> list[Array]:
        """For each call of f(x, j), its values up to the first outside the window, or its gradients as rows."""
        calls = self._calls
        if self._general is None and self._shapes.count((1, 1)) == len(self._shapes) == sum(c.values for c in calls):
            return [
                self._entries[start : start + call.outputs].copy()
                for start, call in zip(self._starts, calls, strict=False)
            ]
        return [_checked_rows(call, outputs) for call, outputs in zip(calls, self.outputs(), strict=True)]

    def _read_list(self, items: list[Array], flat_globals: Sequence[str]) -> list[Array]:
        verdict = wire.text(items[0])
        if verdict != "outputs":
            call, output = self._call_at(items[1][0])
            if verdict == "unfit":
                raise wrong_kind(wire.text(items[2]), call.label, call.x, call.j(output))
            raise CallFailed(verdict, wire.text(items[2]), call, output)
        for place, finding in items[1].reshape(-1, 2).tolist():
            label = self._call_at(place)[0].label
            if finding:
                warn_of_flat_global(label, flat_globals[int(finding) - 1])
            else:
                warn_of_row(label)
        for call, output in map(self._call_at, items[2]):
            if output < call.values:
                raise wrong_kind(LOGICAL, call.label, call.x, call.j(output))
        return decode(items[3])

    def _call_at(self, place: float) -> tuple[Evaluation, int]:
        k = int(np.searchsorted(self._starts, place)) - 1
        return self._calls[k], int(place) - 1 - self._starts[k]


def _checked_rows(call: Evaluation, outputs: list[Array]) -> Array:
    size = 1 if call.values else call.x.size
    low, high = (None, None) if call.window is None else call.window.tolist()
    found = []
    for k, output in enumerate(outputs):
        if max(output.shape) != size or output.shape.count(1) < output.ndim - 1 or 0 in output.shape:
            raise wrong_size(output.shape, size, call.label, call.x, call.j(k))
        found.append((output.toarray() if hasattr(output, "toarray") else output).ravel())
        if low and high and not low[k] <= found[-1][0] <= high[k]:
            break
    return np.concatenate(found) if call.values else np.array(found)
