"""The messages between Python and the ``.m`` code: lists of numbers and texts, all sent as doubles.

A message is the number of items, the length of each, and then their entries; a text is its UTF-8 bytes.
"""

import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsqp._arrays import Array

Item = str | ArrayLike
_LENGTH = struct.Struct("d")


def pack(items: Sequence[Item]) -> Array:
    parts = [
        np.frombuffer(item.encode("utf-8", "surrogateescape"), np.uint8) if isinstance(item, str) else np.ravel(item)
        for item in items
    ]
    return np.concatenate(([float(len(parts))], [part.size for part in parts], *parts))


def unpack(message: Array) -> list[Array]:
    count = int(message[0])
    start = 1 + count
    return [message[start : (start := start + int(size))] for size in message[1 : count + 1].tolist()]


def verdict(message: Array) -> str:
    """The text of the first item, if there is one."""
    start = 1 + int(message.item(0))
    return text(message[start : start + int(message[1])]) if start > 1 else ""


def text(item: Array, errors: str = "replace") -> str:
    return item.astype(np.uint8).tobytes().decode("utf-8", errors)


def framed(message: Array) -> bytes:
    """A message for a pipe, with its length in front."""
    return _LENGTH.pack(message.size) + message.tobytes()


def is_whole(received: bytes | bytearray) -> bool:
    """Whether all of a framed message has come."""
    return len(received) >= 8 and len(received) >= 8 + 8 * _LENGTH.unpack_from(received)[0]
