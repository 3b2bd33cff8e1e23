"""The child's end of its connection to fsqp.m."""

import contextlib
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Iterator
from typing import IO, Protocol

import numpy as np

from fsqp._arrays import Array
from fsqp._octave import wire
from fsqp._processes import end_with
from fsqp._serve.mailbox import Mailbox

_WATCH_SECONDS = 0.1
_REMOVAL_ATTEMPTS = 50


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


@contextlib.contextmanager
def open_link(arguments: list[str], greeting: str) -> Iterator[Link]:
    """``arguments`` is ``fifos`` or ``files``, and the process id of the caller."""
    if arguments[0] not in ("fifos", "files"):
        # A copy of an older fsqp.m, which will name the mismatch.
        print("fsqp protocol 0", flush=True)
        raise SystemExit
    output = os.fdopen(os.dup(1), "wb")
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    home = _Home()
    try:
        _end_on_signals(home)
        link = (_open_fifos if arguments[0] == "fifos" else _open_mailbox)(home, int(arguments[1]))
        if arguments[0] == "files":
            # Nobody reads that pipe once the greeting has passed.
            os.dup2(silence, 2)
        with output:
            # In hexadecimal the path survives any console's code page. Octave's fgets looks one byte past a line.
            output.write(f"\n{greeting}\n{os.getpid()} {os.fsencode(home.folder).hex()}\n\n".encode())
        yield link
    finally:
        home.remove()


class _Home:
    """The child's folder, which only its user can enter."""

    def __init__(self) -> None:
        self.folder = os.path.abspath(tempfile.mkdtemp(prefix="fsqp-child-"))
        self.open_files = contextlib.ExitStack()

    def remove(self) -> None:
        # Windows removes no file that is open, and the caller may be looking at one.
        self.open_files.close()
        for _ in range(_REMOVAL_ATTEMPTS):
            shutil.rmtree(self.folder, ignore_errors=True)
            if not os.path.exists(self.folder):
                return
            time.sleep(0.01)

    def leave(self) -> None:
        try:
            self.remove()
        finally:
            os._exit(0)


def _open_fifos(home: _Home, owner: int) -> Link:
    end_with(owner, home.leave)
    paths = [os.path.join(home.folder, name) for name in ("to_python", "to_octave")]
    for path in paths:
        os.mkfifo(path)
    # Holding both ends lets Octave close and open its own as it likes.
    reader, writer = (os.open(path, os.O_RDWR) for path in paths)
    return _Binary(os.fdopen(reader, "rb"), os.fdopen(writer, "wb"))


def _open_mailbox(home: _Home, owner: int) -> Link:
    # Only this route pays for importing psutil.
    from fsqp._serve.process import Process

    path, stop = (os.path.join(home.folder, name) for name in ("mailbox", "stop"))
    mailbox = home.open_files.enter_context(contextlib.closing(Mailbox(path)))
    # We were started apart from the caller, so it is not our parent.
    caller = Process(owner)
    if caller.has_ended():
        raise SystemExit("it cannot see the process that started it. Does it run in a container of its own?")
    # Windows would refuse to rename or remove the folder in which the user happened to be.
    os.chdir(os.path.dirname(home.folder))

    def watch() -> None:
        while os.path.exists(path) and not os.path.exists(stop) and not caller.has_ended():
            time.sleep(_WATCH_SECONDS)
        home.leave()

    threading.Thread(target=watch, name="fsqp-caller-watch", daemon=True).start()
    return mailbox


def _end_on_signals(home: _Home) -> None:
    """Octave's blocking read heeds Ctrl-C only once this end has closed, and it starts us with signals blocked."""
    signals = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    for number in signals:
        signal.signal(number, lambda *_: home.leave())
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, signals)
