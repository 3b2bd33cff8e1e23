"""``.m`` files as the solver's functions."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, cast

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._functions.indexed import describe_row
from fsqp._functions.names import MFile, added_folders
from fsqp._functions.numbers import wrong_kind
from fsqp._octave import wire
from fsqp._octave.folders import View, view_of
from fsqp._octave.main_session import main
from fsqp._octave.session import Session
from fsqp._octave.sources import is_script, read_source
from fsqp._octave.values import to_mat
from fsqp._octave.worker_sessions import State, stop_sessions, worker_session
from fsqp._solver.calls import Call
from fsqp._workers import in_worker


class Workspace:
    """The ``.m`` functions of one run, and the channel that batches their calls."""

    def __init__(self) -> None:
        self._cwd, self._folders = Path.cwd(), added_folders()
        self._files: list[MFile] = []
        self._views: dict[MFile, View] = {}
        self._state: State | None = None
        self._session: Session | None = None

    def add(self, file: MFile, label: str) -> None:
        if is_script(read_source(file.path)[0]):
            raise TypeError(
                f"{label}: {file.path} is a script; it must start with a line `function ... = {file.path.stem}(...)`"
            )
        self._files.append(file)

    def view(self, file: MFile) -> View:
        if not self._views:
            folders = self._folders + [one.path.parent for one in self._files]
            by_folder: dict[Path | None, View] = {}
            for one in self._files:
                first = one.path.parent if one.by_path else None
                if first not in by_folder:
                    # Switching views costs time, so functions that can share one do.
                    view = view_of(self._cwd, folders, first)
                    by_folder[first] = next((other for other in by_folder.values() if other == view), view)
                self._views[one] = by_folder[first]
        return self._views[file]

    def name(self, file: MFile) -> str:
        """As fsqp_handle.m takes it."""
        return "@" * (file.path.stem in self.view(file).overrides) + file.path.stem

    def prepare_workers(self) -> None:
        if self._state is None:
            self._state = State.of(self._main_session(), self.view(self._files[0]))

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
        for _, neighbours in groupby(calls, key=lambda call: id(self.view(cast(MFunction, call.function).file))):
            batch = list(neighbours)
            functions = [cast(MFunction, call.function) for call in batch]
            names = list(dict.fromkeys(self.name(function.file) for function in functions))
            items: list[wire.Item] = ["rows", " ".join(names)]
            for call, function in zip(batch, functions, strict=True):
                items += wire.call_items(names.index(self.name(function.file)) + 1, call, function.is_gradient)
            view = self.view(functions[0].file)
            with self.session(view) as session:
                reply = session.ask(view, items)
            results += wire.call_results(reply, batch, [function.is_gradient for function in functions])
        return results

    def _main_session(self) -> Session:
        # One session for the whole run: if it ends, the user's state has gone with it.
        if self._session is None:
            self._session = main.get()
        return self._session

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_session": None}


@dataclass(frozen=True)
class MFunction:
    """``f(x, j)``."""

    channel: Workspace
    file: MFile
    label: str
    is_gradient: bool
    whole = False

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        return self.channel.run([Call(self, x, rows, window)])[0]

    def describe(self, x: Array, row: int | None) -> str:
        return describe_row(self.label, x, row)


@dataclass
class MCallable:
    """``F = fun(x, ...)`` or ``[F, G] = fun(x, ...)``, as a Python function."""

    workspace: Workspace
    file: MFile
    label: str
    outputs: int
    _arguments: bytes | None = None

    def __call__(self, x: Array, *args: Any) -> Array | list[Array]:
        if self._arguments is None:
            # They are the same throughout a run. Octave sorts the variables of a file by name.
            self._arguments = to_mat({f"a{k:04d}": value for k, value in enumerate(args)}) if args else b""
        view = self.workspace.view(self.file)
        with self.workspace.session(view) as session, session.lock:
            file = session.keep(self._arguments) if args else ""
            reply = session.ask(view, ["whole", self.workspace.name(self.file), x, self.outputs, str(file)])
        if wire.text(reply[0]) == "unfit":
            raise wrong_kind(wire.text(reply[3]), self.label, x)
        results = [
            np.reshape(entries, shape.astype(int), order="F")
            for shape, entries in zip(reply[1::2], reply[2::2], strict=True)
        ]
        return results if self.outputs > 1 else results[0]
