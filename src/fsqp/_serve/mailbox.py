"""Messages through one plain file, which is all that MATLAB and Octave can share with us on every system.

The file holds doubles: whose turn it is, the length of the message, and the message. The two sides take turns,
and each writes the turn last, so neither reads half a message. fsqp_start_files.m is the other side.
"""

import io
import time

import numpy as np

from fsqp._arrays import Array
from fsqp._octave import wire

_WRITING, _OURS, _CALLERS = (np.float64(turn).tobytes() for turn in (0, 1, 2))
# A nap is a small share of the wait so far: a quick answer is seen at once, and a long wait costs nothing.
_NAP_SHARE, _SHORTEST_NAP, _LONGEST_NAP = 0.02, 2e-5, 0.05


class Mailbox:
    def __init__(self, path: str) -> None:
        self._file = io.FileIO(path, "x+")
        self._write(0, _WRITING)

    def send(self, message: Array) -> None:
        self._write(8, wire.framed(message))
        self._write(0, _CALLERS)

    def receive(self) -> Array:
        while True:
            self._wait_for_turn()
            if count := int(np.frombuffer(self._read(8))[0]):
                return np.frombuffer(self._read(8 * count))
            # An empty message only asks whether we are alive.
            self._write(0, _CALLERS)

    def close(self) -> None:
        self._file.close()

    def _wait_for_turn(self) -> None:
        started = time.monotonic()
        while True:
            self._file.seek(0)
            if self._file.read(8) == _OURS:
                return
            time.sleep(min(max(_NAP_SHARE * (time.monotonic() - started), _SHORTEST_NAP), _LONGEST_NAP))

    def _read(self, size: int) -> bytes:
        content = b""
        while len(content) < size:
            if not (part := self._file.read(size - len(content))):
                raise EOFError
            content += part
        return content

    def _write(self, place: int, content: bytes) -> None:
        self._file.seek(place)
        rest = memoryview(content)
        while rest:
            rest = rest[self._file.write(rest) :]
