"""How the solver asks for "these rows at these points"."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._numerics.interface.checking import blamed_on_function


class Channel(Protocol):
    """A link to another process, where one exchange for many calls is cheaper than many."""

    def run(self, calls: Sequence["Call"]) -> list[Array]:
        """Make the calls in order and return what each function would have."""


class Function(Protocol):
    """A user's function, or its gradient, with its results already checked."""

    @property
    def label(self) -> str:
        """The argument it was passed as, such as ``obj``. Unique within a problem."""

    @property
    def whole(self) -> bool:
        """Whether one call gives every row, so that ``rows`` and ``window`` are always None."""

    @property
    def channel(self) -> Channel | None:
        """The link that can batch its calls, if there is one."""

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        """Return one value, or one gradient, for each of ``rows`` (counted from 0), in that order.

        ``x`` must not be changed. ``window`` comes with values only and has shape (2, len(rows)): the
        first value outside ``window[0, k] <= value <= window[1, k]``, as NaN is, ends the result early.
        """

    def describe(self, x: Array, row: int | None) -> str:
        """Name a call, or one row of it, in the user's own terms."""


class Call(NamedTuple):
    function: Function
    x: Array
    rows: Indices | None = None
    window: Array | None = None


# The calls at one point. They run in order and in one place, so a simulation cached by x runs once.
Job = Sequence[Call]


class Runner(Protocol):
    """Decides where and whether calls are really made: here, on workers, or from a journal."""

    @property
    def parallel(self) -> bool:
        """Whether it pays to hand over many jobs at once."""

    def call(self, function: Function, x: Array, rows: Indices | None, window: Array | None) -> Array:
        """Make one call."""

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        """Yield the position and the results of each of these independent jobs, in any order."""


def run_calls(calls: Sequence[Call]) -> list[Array]:
    """Make the calls in order, in one exchange where neighbours share a channel."""
    results: list[Array] = []
    for channel, neighbours in groupby(calls, key=lambda call: call.function.channel):
        try:
            if channel is None:
                results += [call.function(call.x, call.rows, call.window) for call in neighbours]
            else:
                results.extend(channel.run(list(neighbours)))
        except Exception as error:
            blamed_on_function(error)
            raise
    return results


class SerialRunner:
    parallel = False

    def call(self, function: Function, x: Array, rows: Indices | None, window: Array | None) -> Array:
        try:
            return function(x, rows, window)
        except Exception as error:
            blamed_on_function(error)
            raise

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        results = iter(run_calls([call for job in jobs for call in job]))
        return enumerate([[next(results) for _ in job] for job in jobs])


def join_parts(parts: Sequence[Array]) -> Array:
    """The result of a function with several `Source.parts`: their sizes, then their entries.

    So the sizes travel with the values, through a worker or a journal.
    """
    return np.concatenate(([float(part.size) for part in parts], *parts))
