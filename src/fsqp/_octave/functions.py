"""``.m`` files as the solver's functions."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.mistakes import warn_of_pair, warn_of_row
from fsqp._functions.names import MFile, added_folders
from fsqp._functions.numbers import J_FROM_ONE, wrong_kind
from fsqp._octave import wire
from fsqp._octave.errors import OctaveError
from fsqp._octave.folders import View, view_of
from fsqp._octave.main_session import main
from fsqp._octave.remote import call_items, call_results
from fsqp._octave.session import Session
from fsqp._octave.sources import is_script, read_source, without_comments
from fsqp._octave.values import to_mat
from fsqp._octave.worker_sessions import State, stop_sessions, worker_session
from fsqp._processes import in_worker
from fsqp._solver import Call

_SECOND_RESULT = re.compile(r"\s*function\s*\[\s*\w+[\s,]+(\w+)")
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

    def second_result(self, label: str) -> str | None:
        """Its name in the file's first line, if there is one."""
        code = without_comments(read_source(self._files[label].path)[0])
        found = _SECOND_RESULT.match(re.sub(r"\.\.\..*\n", " ", code))
        return found[1] if found else None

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

    @contextlib.contextmanager
    def session(self, view: View) -> Iterator[Session]:
        if self._state is not None and in_worker():
            with worker_session(self._state, view) as session:
                yield session
        else:
            yield self._main_session()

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


@dataclass
class MCallable:
    """``F = fun(x, ...)`` or ``[F, G] = fun(x, ...)``, as a Python function. A 1-D x arrives as a column."""

    workspace: Workspace
    label: str
    outputs: int
    _arguments: bytes | None = None
    _calls_until_watched: int = 0

    def watch(self, may_be_pair: bool) -> None:
        """Warn if it was written for a row x, which its second call tells, or as ``[c, ceq] = nonlcon(x)``."""
        self._calls_until_watched = 2
        if may_be_pair and (name := self.workspace.second_result(self.label)) and not _GRADIENT_NAME.search(name):
            warn_of_pair(self.label)

    def __call__(self, x: Array, *args: Any) -> Array | list[Array]:
        self._calls_until_watched -= 1
        count = [self.outputs] if self._calls_until_watched else [self.outputs, 1]
        if self._arguments is None:
            # They are the same throughout a run. Octave sorts the variables of a file by name.
            self._arguments = to_mat({f"a{k:04d}": value for k, value in enumerate(args)}) if args else b""
        view = self.workspace.view(self.label)
        with self.workspace.session(view) as session, session.lock:
            file = session.keep(self._arguments) if args else ""
            name, shape = self.workspace.name(self.label), x.shape if x.ndim > 1 else (x.size, 1)
            reply = session.ask(view, ["whole", name, x.ravel("F"), count, str(file), shape])
        if wire.text(reply[0]) == "unfit":
            raise wrong_kind(wire.text(reply[3]), self.label, x)
        if wire.text(reply[0]) != "ok":
            warn_of_row(self.label)
        results = [
            np.reshape(entries, shape.astype(int), order="F")
            for shape, entries in zip(reply[1::2], reply[2::2], strict=True)
        ]
        return results if self.outputs > 1 else results[0]
