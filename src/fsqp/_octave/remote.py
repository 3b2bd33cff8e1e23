"""A function ``f(x, j)`` that runs in Octave or MATLAB."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from fsqp._arrays import Array, Indices
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import bound_names
from fsqp._functions.hints import count_too_large, no_branch
from fsqp._functions.indexed import describe_row
from fsqp._functions.numbers import J_FROM_ONE
from fsqp._octave.calls import Attention, Evaluation
from fsqp._octave.errors import UNDEFINED, OctaveError
from fsqp._solver import Call, Channel

# As in "g(3): out of bound 2" and "index (3,_): out of bound; value 3 out of bound 2".
_BEYOND = re.compile(r"(\w*) ?[({][_,]*(\d+)[^:]*: out of bound")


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

    def attention(self, rows: Indices, window: Array | None) -> int:
        """What to look out for in this call of one of the gateway's functions, if anything.

        A row's second call is the one watched for a row x, so that its first shows all the user's own warnings.
        """
        if self.label not in ("obj", "constr") or not (fresh := set(rows.tolist()) - self._often):
            return 0
        due = fresh & self._once
        self._once.update(fresh)
        self._often.update(due)
        if due:
            return Attention.ROW_X
        return Attention.LAST_J if window is None and rows[-1] > 0 else 0


def evaluation(call: Call) -> Evaluation:
    function, rows = cast(RemoteFunction, call.function), call.rows
    assert rows is not None
    values = 0 if function.is_gradient else rows.size
    return Evaluation(
        function.label, call.x, rows.size, values, function.attention(rows, call.window), rows, call.window
    )


def hint_for_rows(error: OctaveError, call: Evaluation, file: Path) -> str | None:
    """The likely cause of the error, if it came from this call of ``file`` and has to do with j."""
    assert call.rows is not None
    text, numbers = str(error), (call.rows + 1).tolist()
    if str(file) not in text and f"function {file.stem} " not in text:
        return None
    if beyond := _BEYOND.search(text):
        name, index = beyond[1], int(beyond[2])
        if name == "x":
            return f"x has as many entries as x0, which is {call.x.size}"
        if index in numbers:
            return count_too_large(call.label, index)
        return f"{call.label} asks for entry j + 1, but {J_FROM_ONE}" if index - 1 in numbers else None
    undefined = UNDEFINED.match(text)
    return no_branch(call.label) if undefined and undefined[1] in bound_names(read_source(file)[0]) else None
