"""Two ways to get a request to Octave: a serving loop on named pipes, and one ``feval`` for each."""

import codecs
import contextlib
import mmap
import os
import select
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._octave import wire
from fsqp._octave.process import Process
from fsqp._processes import POLL_SECONDS

# How long an interrupted Octave may take to come back to its prompt.
INTERRUPT_SECONDS = 5.0
FINISH_SECONDS = 0.5
# oct2py reads None as "the session's own time limit", and a simulation may take days.
_NO_TIME_LIMIT = 2e6
# What a pipe holds. To ask for more is slow, since Python sets that much aside at every read.
_PIPE_BYTES = 16 * mmap.PAGESIZE
# select refuses a file descriptor from FD_SETSIZE on.
_SELECT_LIMIT = 1024
_NAP_SECONDS = 0.005


class Ended(Exception):
    """Octave is gone, or no longer answers."""


def _show(stream: str, text: str) -> None:
    target = getattr(sys, stream)
    if text and target is not None:
        try:
            target.write(text)
        except UnicodeEncodeError:
            target.write(text.encode(target.encoding, "replace").decode(target.encoding))
        target.flush()


def _readable(incoming: list[int], outgoing: list[int], seconds: float | None) -> list[int]:
    """Wait until a pipe can be read or written, and list those that may have something to read.

    On macOS, poll and kqueue do not wake for a named pipe while its writer blocks, as it does beyond 8 KB; select does.
    """
    if max(*incoming, *outgoing) < _SELECT_LIMIT:
        return select.select(incoming, outgoing, [], seconds)[0]
    # With so many files open, poll only cuts a nap short, and every pipe is tried.
    if seconds is None and hasattr(select, "poll"):
        poll = select.poll()
        for pipe in incoming:
            poll.register(pipe, select.POLLIN)
        for pipe in outgoing:
            poll.register(pipe, select.POLLOUT)
        poll.poll(1000 * _NAP_SECONDS)
    elif seconds is None:
        time.sleep(_NAP_SECONDS)
    return incoming


class _Feval(threading.Thread):
    """A call into oct2py. On a thread of its own it cannot swallow Ctrl-C."""

    def __init__(self, octave: Any, name: str, *arguments: Array, outputs: int, at_end: Callable[[], None]) -> None:
        super().__init__(name="fsqp-octave", daemon=True)
        self._call: Callable[[], Any] = lambda: octave.feval(
            name, *arguments, nout=outputs, timeout=_NO_TIME_LIMIT, stream_handler=self._lines.append
        )
        self._lines: list[str] = []
        self._at_end = at_end
        self.result: Any = None
        self.failure: Exception | None = None
        # Not Thread.join: Ctrl-C during that can leave a running thread marked as ended.
        self.finished = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self.result = self._call()
        except Exception as error:
            self.failure = error
        finally:
            self.finished.set()
            self._at_end()

    def interrupt(self, process: Process) -> bool:
        return self.finished.is_set() or process.interrupt()

    def has_returned(self) -> bool:
        return self.finished.wait(INTERRUPT_SECONDS) and self.failure is None


class _Transport:
    def __init__(self, octave: Any, process: Process) -> None:
        self._octave, self._process = octave, process
        self._call: _Feval | None = None

    def is_alive(self) -> bool:
        if self._call is not None and self._call.failure is not None:
            return False
        if self._call is not None and not self._call.finished.is_set():
            return True
        # pexpect cannot be asked while the other thread waits on it.
        return self._process.is_alive()

    def finish(self) -> bool:
        """Bring an idle Octave back to its prompt, and tell whether it is there."""
        return self._call is None or self._call.finished.is_set()

    def wait(self) -> None:
        if self._call is not None:
            self._call.finished.wait(INTERRUPT_SECONDS)


class FevalTransport(_Transport):
    def exchange(self, request: Array, entry: Array) -> tuple[Array, Array]:
        """The reply to ``request``, which ``entry`` goes before, and the user's folders on the path afterwards."""
        self._call = call = _Feval(self._octave, "fsqp_answer_once", entry, request, outputs=3, at_end=lambda: None)
        # On Windows, a wait with no time limit ignores Ctrl-C.
        while not call.finished.wait(POLL_SECONDS):
            pass
        if call.failure or call.result is None:
            raise Ended(str(call.failure or ""))
        reply, output, own_folders = (np.ravel(part).astype(float) for part in call.result)
        _show("stdout", wire.text(output))
        return reply, own_folders

    def interrupt(self) -> bool:
        """Stop what Octave is doing, and tell whether the session can go on."""
        if self._call is None:
            return True
        return self._call.interrupt(self._process) and self._call.has_returned()

    def close(self) -> None:
        """There is nothing to release."""


class LoopTransport(_Transport):
    """fsqp_serve.m runs as one long ``feval``. Its output has pipes too, so it comes live and in order."""

    def __init__(self, octave: Any, process: Process, home: Path) -> None:
        super().__init__(octave, process)
        self._home = home
        for name in ("requests", "replies", "stdout", "stderr"):
            os.mkfifo(home / name)
        self._pipes: dict[str, int] = {}

    def interrupt(self) -> bool:
        """Stop what Octave is doing, and tell whether the session can go on."""
        loop = self._call
        if loop is None:
            return True
        loop.interrupt(self._process)
        # A blocking read ignores the signal, but not the end of its input.
        os.close(self._pipes.pop("requests"))
        survived = loop.has_returned()
        self.close()
        return survived

    def finish(self) -> bool:
        if "requests" in self._pipes:
            os.close(self._pipes.pop("requests"))
        return self._call is None or self._call.finished.wait(FINISH_SECONDS)

    def close(self) -> None:
        self._call = None
        while self._pipes:
            os.close(self._pipes.popitem()[1])

    def _start(self) -> None:
        # With both ends held, no open can wait for a loop that failed to start.
        for name in ("requests", "replies", "stdout", "stderr"):
            self._pipes[name] = os.open(self._home / name, os.O_RDWR | os.O_NONBLOCK)
        self._pipes["ended"], signal_end = os.pipe()
        self._decoders = {name: codecs.getincrementaldecoder("utf-8")("replace") for name in ("stdout", "stderr")}

        def at_end() -> None:
            with contextlib.suppress(OSError):
                os.write(signal_end, b".")
            os.close(signal_end)

        home = np.frombuffer(os.fsencode(self._home), np.uint8).astype(float)[None]
        self._call = _Feval(self._octave, "fsqp_serve", home, outputs=0, at_end=at_end)

    def exchange(self, request: Array) -> Array:
        if self._call is None:
            self._start()
        unsent = self._send(memoryview(wire.framed(request)))
        received, pipes = bytearray(), self._pipes
        incoming = [pipes[name] for name in ("replies", "stdout", "stderr", "ended")]
        while not wire.is_whole(received):
            ready = _readable(incoming, [pipes["requests"]] if unsent else [], None)
            if unsent:
                unsent = self._send(unsent)
            if has_reply := pipes["replies"] in ready and bool(part := self._drain("replies")):
                received += part
                # Octave flushes its output before it replies, so a second look is sure to see that.
                ready = _readable(incoming, [], 0)
            for name in ("stdout", "stderr"):
                if pipes[name] in ready:
                    _show(name, self._decoders[name].decode(self._drain(name)))
            if pipes["ended"] in ready and not has_reply and self._has_ended():
                raise Ended(str((self._call and self._call.failure) or ""))
        return np.frombuffer(received, offset=8)

    def _has_ended(self) -> bool:
        return self._call is None or self._call.finished.is_set()

    def _send(self, data: memoryview) -> memoryview:
        try:
            return data[os.write(self._pipes["requests"], data) :]
        except BlockingIOError:
            return data

    def _drain(self, name: str) -> bytes:
        try:
            return os.read(self._pipes[name], _PIPE_BYTES)
        except BlockingIOError:
            return b""
