"""The session in which ``.m`` functions run, and the set-up that a new one must repeat."""

import os
import threading
from pathlib import Path
from typing import Any, NamedTuple

from fsqp._compat.folders import View, view_of
from fsqp._functions.names import added_folders
from fsqp._octave.session import Session


class Setup(NamedTuple):
    view: View
    # Code to run, or the name of a global with its value as a MAT file.
    text: str
    value: bytes | None = None
    # The global, or those of its fields, that came from a 1-D array.
    flat: tuple[str, ...] = ()

    def apply(self, session: Session) -> None:
        if self.value is None:
            session.ask(self.view, ["run", self.text])
        else:
            with session.scratch_file(self.value) as file:
                session.ask(self.view, ["set_globals", str(file)])


class MainSession:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._session: Session | None = None
        self._borrowed: Any = None
        self._setups: list[Setup] = []

    def get(self) -> Session:
        """The running session. A new one, as after a crash or a fork, has the user's globals again."""
        with self._lock:
            if self._session is None or not self._session.is_alive():
                if self._session is not None:
                    self._session.close()
                session = Session(self._borrowed)
                try:
                    for setup in self._setups:
                        setup.apply(session)
                except BaseException:
                    session.close()
                    raise
                self._session = session
            return self._session

    def set_up(self, text: str, value: bytes | None = None, flat: tuple[str, ...] = ()) -> None:
        setup = Setup(current_view(), text, value, flat)
        with self._lock:
            setup.apply(self.get())
            # A value that no code has read since it was set need not be kept.
            for k in reversed(range(len(self._setups) if value else 0)):
                if self._setups[k].value is None:
                    break
                if self._setups[k].text == text:
                    del self._setups[k]
            self._setups.append(setup)

    def flat_globals(self) -> tuple[str, ...]:
        latest = {setup.text: setup.flat for setup in list(self._setups)}
        return tuple(name for names in latest.values() for name in names)

    def replace(self, borrowed: Any) -> None:
        with self._lock:
            if self._session is not None:
                self._session.close()
            self._session, self._borrowed, self._setups = None, borrowed, []

    def after_fork(self) -> None:
        self._lock = threading.RLock()


def current_view() -> View:
    return view_of(Path.cwd(), added_folders())


main = MainSession()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=main.after_fork)
