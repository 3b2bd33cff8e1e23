"""A function ``f(x, j)`` that runs in Octave or MATLAB."""

from dataclasses import dataclass, field
from typing import cast

from fsqp._arrays import Array, Indices
from fsqp._functions.indexed import describe_row
from fsqp._octave.calls import Attention, Evaluation
from fsqp._solver import Call, Channel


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
