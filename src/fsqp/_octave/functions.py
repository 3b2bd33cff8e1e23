"""``.m`` files as the solver's functions."""

import contextlib
import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from fsqp._arrays import Array
from fsqp._functions.names import MFile, added_folders
from fsqp._functions.numbers import J_FROM_ONE
from fsqp._octave.errors import OctaveError
from fsqp._octave.folders import View, view_of
from fsqp._octave.main_session import main
from fsqp._octave.remote import call_items, call_results
from fsqp._octave.session import Session
from fsqp._octave.sources import read_source
from fsqp._octave.syntax import is_script, result_names
from fsqp._octave.worker_sessions import State, stop_sessions, worker_session
from fsqp._processes import in_worker
from fsqp._solver import Call

_GRADIENT_NAME = re.compile(r"grad|jac|^(d[a-z]?(dx)?|gc|J|varargout)$", re.IGNORECASE)


class Workspace:
    """The ``.m`` functions of one run, and the channel that batches their calls."""

    def __init__(self) -> None:
        self._cwd, self._folders = Path.cwd(), added_folders()
        # Both are by the function's label.
        self._files: dict[str, MFile] = {}
        self._views: dict[str, View] = {}
        self._state: State | None = None
        self._session: Session | None = None

    def __contains__(self, label: str) -> bool:
        return label in self._files

    def add(self, file: MFile, label: str) -> None:
        text = read_source(file.path)[0]
        if is_script(text):
            kind = "a script" if text.strip() else "empty"
            raise TypeError(
                f"{label}: {file.path} is {kind}; it must start with `function ... = {file.path.stem}(...)`"
            )
        self._files[label] = file

    def gives_pair(self, label: str) -> bool:
        """Whether the file's first line names a second result that does not look like a gradient."""
        results = result_names(read_source(self._files[label].path)[0])
        return len(results) > 1 and not _GRADIENT_NAME.search(results[1])

    def view(self, label: str) -> View:
        if not self._views:
            folders = self._folders + [file.path.parent for file in self._files.values()]
            by_folder: dict[Path | None, View] = {}
            for one, file in self._files.items():
                first = file.path.parent if file.by_path else None
                if first not in by_folder:
                    # Switching views costs time, so functions that can share one do.
                    view = view_of(self._cwd, folders, first)
                    by_folder[first] = next((other for other in by_folder.values() if other == view), view)
                self._views[one] = by_folder[first]
        return self._views[label]

    def name(self, label: str) -> str:
        """As fsqp_handle.m takes it."""
        name = self._files[label].path.stem
        return f"@{name}" if name in self.view(label).overrides else name

    def prepare_workers(self) -> None:
        if self._state is None:
            self._state = State.of(self._main_session(), self.view(next(iter(self._files))))

    def release_workers(self, at_once: bool) -> None:
        if at_once and self._state is not None:
            stop_sessions(self._state)

    def session(self, view: View) -> contextlib.AbstractContextManager[Session]:
        if self._state is not None and in_worker():
            return worker_session(self._state, view)
        return contextlib.nullcontext(self._main_session())

    def run(self, calls: Sequence[Call]) -> list[Array]:
        results = []
        for view, neighbours in groupby(calls, key=lambda call: self.view(call.function.label)):
            batch = list(neighbours)
            labels = list(dict.fromkeys(call.function.label for call in batch))
            try:
                with self.session(view) as session:
                    reply = session.ask(view, ["rows", " ".join(map(self.name, labels)), *call_items(batch, labels)])
            except OctaveError as error:
                if error.identifier == "Octave:index-out-of-bounds" or "' undefined" in str(error):
                    error.add_note(f"fsqp: if the function has no entry or branch for its last j: {J_FROM_ONE}")
                raise
            results += call_results(reply, batch)
        return results

    def _main_session(self) -> Session:
        # One session for the whole run: if it ends, the user's state has gone with it.
        if self._session is None:
            self._session = main.get()
        return self._session

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_session": None}
