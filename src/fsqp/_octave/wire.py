"""The messages between Python and the ``.m`` code: lists of numbers and texts, all sent as doubles.

A message is the number of items, the length of each, and then their entries; a text is its UTF-8 bytes.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsqp._arrays import Array
from fsqp._functions.numbers import wrong_kind, wrong_size
from fsqp._solver.calls import Call

Item = str | ArrayLike


def pack(items: Sequence[Item]) -> Array:
    parts = [
        np.frombuffer(item.encode("utf-8", "surrogateescape"), np.uint8) if isinstance(item, str) else np.ravel(item)
        for item in items
    ]
    return np.concatenate(([float(len(parts))], [part.size for part in parts], *parts))


def unpack(message: Array) -> list[Array]:
    count = int(message[0])
    ends = (1 + count + np.cumsum(message[1 : count + 1], dtype=int)).tolist()
    return [message[start:end] for start, end in zip([1 + count, *ends], ends, strict=False)]


def text(item: Array, errors: str = "replace") -> str:
    return item.astype(np.uint8).tobytes().decode("utf-8", errors)


def framed(message: Array) -> bytes:
    """A message for a pipe, with its length in front."""
    return np.float64(message.size).tobytes() + message.tobytes()


def call_items(number: int, call: Call, is_gradient: bool) -> list[Item]:
    """One call as fsqp_evaluate.m takes it. ``number`` counts the functions from 1."""
    assert call.rows is not None
    return [
        number,
        call.x,
        call.rows + 1,
        [] if call.window is None else call.window.T,
        call.x.size if is_gradient else 1,
    ]


def call_results(reply: list[Array], calls: Sequence[Call], gradients: Sequence[bool]) -> list[Array]:
    if text(reply[0]) == "unfit":
        position, j, kind, shape = int(reply[1][0]) - 1, int(reply[2][0]), text(reply[3]), reply[4]
        call = calls[position]
        if kind:
            raise wrong_kind(kind, call.function.label, call.x, j)
        size = call.x.size if gradients[position] else 1
        raise wrong_size(tuple(shape.astype(int).tolist()), size, call.function.label, call.x, j)
    return [
        values.reshape(-1, call.x.size).copy() if is_gradient else values.copy()
        for values, call, is_gradient in zip(reply[1:], calls, gradients, strict=True)
    ]
