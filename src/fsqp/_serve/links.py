"""The child's end of its connection to fsqp.m."""

import contextlib
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator
from typing import IO, Protocol

import numpy as np

from fsqp._arrays import Array
from fsqp._octave import wire
from fsqp._processes import end_with


class Link(Protocol):
    def send(self, message: Array) -> None: ...

    def receive(self) -> Array:
        """Raises EOFError when the caller has gone."""


class _Binary:
    def __init__(self, reader: IO[bytes], writer: IO[bytes]) -> None:
        self._reader, self._writer = reader, writer

    def send(self, message: Array) -> None:
        self._writer.write(wire.framed(message))
        self._writer.flush()

    def receive(self) -> Array:
        return np.frombuffer(self._reader.read(8 * int(np.frombuffer(self._reader.read(8))[0])))


class _HexLines:
    """Java passes text to MATLAB much more simply than bytes."""

    def __init__(self, reader: IO[bytes], writer: IO[bytes]) -> None:
        self._reader, self._writer = reader, writer

    def send(self, message: Array) -> None:
        self._writer.write(message.astype(">f8").tobytes().hex().encode() + b"\n")
        self._writer.flush()

    def receive(self) -> Array:
        line = self._reader.readline()
        if not line.endswith(b"\n"):
            raise EOFError
        return np.frombuffer(bytes.fromhex(line.decode()), ">f8").astype(float)


@contextlib.contextmanager
def open_link(arguments: list[str], greeting: str) -> Iterator[Link]:
    """``arguments`` is ``lines``, or ``fifos`` and the process id of Octave."""
    output = os.fdopen(os.dup(1), "wb")
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    if arguments[0] == "lines":
        # Java has merged stderr into the same pipe, where a stray warning would spoil a message.
        os.dup2(silence, 2)
        _end_on_signals("")
        output.write(f"{greeting}\n".encode())
        output.flush()
        yield _HexLines(sys.stdin.buffer, output)
        return
    folder = tempfile.mkdtemp(prefix="fsqp-child-")
    _end_on_signals(folder)
    end_with(int(arguments[1]), lambda: _leave(folder))
    paths = [os.path.join(folder, name) for name in ("to_python", "to_octave")]
    for path in paths:
        os.mkfifo(path)
    # Holding both ends lets Octave close and open its own as it likes.
    reader, writer = (os.open(path, os.O_RDWR) for path in paths)
    with output:
        # Octave's fgetl looks one byte past a line, and a wrapper script may keep this pipe open.
        output.write(os.fsencode(f"{greeting}\n{folder}\n\n"))
    try:
        yield _Binary(os.fdopen(reader, "rb"), os.fdopen(writer, "wb"))
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _end_on_signals(folder: str) -> None:
    """Octave's blocking read heeds Ctrl-C only once this end has closed, and it starts us with signals blocked."""
    signals = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    for number in signals:
        signal.signal(number, lambda *_: _leave(folder))
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, signals)


def _leave(folder: str) -> None:
    if folder:
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)
