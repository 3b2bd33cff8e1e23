"""Further Octaves for workers, each made to look like the main one."""

import contextlib
import os
from collections.abc import Iterator
from typing import NamedTuple

from fsqp._compat.folders import View
from fsqp._octave.session import Session


class State(NamedTuple):
    """The globals and the path of the main session, as Octave saved them."""

    token: bytes
    content: bytes

    @classmethod
    def of(cls, session: Session, view: View) -> "State":
        with session.scratch_file() as file:
            session.ask(view, ["save_state", str(file)])
            return cls(os.urandom(16), file.read_bytes())


_idle: list[tuple[Session, bytes]] = []
_busy: dict[Session, bytes] = {}


@contextlib.contextmanager
def worker_session(state: State, view: View) -> Iterator[Session]:
    """A session that no other thread is using. It is kept for the next job, and ends with the process."""
    session, token = _take()
    _busy[session] = state.token
    try:
        if token != state.token:
            with session.scratch_file(state.content) as file:
                session.ask(view, ["load_state", str(file)])
            token = state.token
        yield session
    finally:
        del _busy[session]
        _idle.append((session, token))


def stop_sessions(state: State) -> None:
    """End the sessions that are at work for this run."""
    for session, token in list(_busy.items()):
        if token == state.token:
            session.kill()


def close_idle_sessions() -> None:
    while _idle:
        _idle.pop()[0].close()


def _take() -> tuple[Session, bytes]:
    while True:
        try:
            session, token = _idle.pop()
        except IndexError:
            return Session(), b""
        if session.is_alive():
            return session, token
        session.close()
