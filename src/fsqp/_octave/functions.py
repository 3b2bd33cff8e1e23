"""``.m`` files as the solver's functions."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

from fsqp._arrays import Array
from fsqp._compat.folders import View, view_of
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import is_script, result_names
from fsqp._functions.hints import flat_globals_note
from fsqp._functions.names import MFile, added_folders
from fsqp._octave import wire
from fsqp._octave.calls import Attention, Evaluation, Reply, request
from fsqp._octave.errors import OctaveError
from fsqp._octave.main_session import main
from fsqp._octave.remote import evaluation, hint_for_rows
from fsqp._octave.session import Session
from fsqp._octave.values import in_order, to_mat
from fsqp._octave.worker_sessions import State, stop_sessions, worker_session
from fsqp._processes import in_worker
from fsqp._solver import Call

_GRADIENT_NAME = re.compile(r"grad|jac|^(d[a-z]?(dx)?|gc|J|varargout)$", re.IGNORECASE)
# For each function: its name, and the first and the last of the saved arguments that it takes.
_Entries = tuple[tuple[str, int, int], ...]


class Workspace:
    """The ``.m`` functions of one run, and the channel that batches their calls."""

    def __init__(self) -> None:
        self._cwd, self._folders = Path.cwd(), added_folders()
        # All are by the function's label. The arguments are those after x, where they never change.
        self.arguments: dict[str, tuple[Any, ...]] = {}
        self._files: dict[str, MFile] = {}
        self._views: dict[str, View] = {}
        self._tables: dict[str, tuple[dict[str, int], _Entries]] = {}
        self._saved: tuple[bytes, dict[str, tuple[int, int]]] | None = None
        self._flat_globals = main.flat_globals()
        # While there are such: how often each row of each function has been asked for.
        self._calls: Counter[tuple[str, int]] = Counter()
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
        asked = [evaluation(call) for call in calls]
        try:
            return [rows for reply in self.replies(asked, (calls[0].x.size, 1)) for rows in reply.rows()]
        except ValueError as error:
            if self._flat_globals and "a result of size" in str(error):
                error.add_note(flat_globals_note(self._flat_globals))
            raise
        except OctaveError as error:
            for call in asked:
                if hint := hint_for_rows(error, call, self._files[call.label].path):
                    error.add_note(f"fsqp: {hint}")
                    break
            raise

    def replies(
        self, calls: Sequence[Evaluation], shape: tuple[int, ...], own_arguments: Sequence[Any] | None = None
    ) -> Iterator[Reply]:
        """Make the calls in order, with one message for each stretch of them that shares a view."""
        if self._flat_globals:
            calls = [self._watching_globals(call) for call in calls]
        for _, neighbours in groupby(calls, key=lambda call: id(self.view(call.label))):
            batch = list(neighbours)
            label = batch[0].label
            if own_arguments is None:
                saved, (numbers, entries) = self._saved_arguments()[0], self._table(label)
            else:
                saved, numbers, entries = (
                    _as_mat(own_arguments),
                    {label: 1},
                    ((self.name(label), 1, len(own_arguments)),),
                )
            view = self.view(label)
            with self.session(view) as session, session.lock:
                table = _packed(shape, str(session.keep(saved)) if saved else "", self._flat_globals, entries)
                try:
                    message = session.exchange(view, request(table, batch, numbers.__getitem__))
                except OctaveError as error:
                    if self._flat_globals and error.identifier == "Octave:nonconformant-args":
                        error.add_note(flat_globals_note(self._flat_globals))
                    raise
            yield Reply(message, batch, self._flat_globals)

    def _watching_globals(self, call: Evaluation) -> Evaluation:
        """At a row's second call. In its first, Octave's warnings as it reads the files would drown a broadcast."""
        rows = [(call.label, row) for row in ([0] if call.rows is None else call.rows.tolist())]
        is_due = any(self._calls[row] == 1 for row in rows)
        self._calls.update(rows)
        return call._replace(attention=call.attention | Attention.FLAT_GLOBALS) if is_due else call

    def _saved_arguments(self) -> tuple[bytes, dict[str, tuple[int, int]]]:
        """One MAT file with the arguments of all functions, and the range that each takes. They often share them."""
        if self._saved is None:
            values: list[Any] = []
            ranges: dict[int, tuple[int, int]] = {}
            for arguments in self.arguments.values():
                if id(arguments) not in ranges:
                    ranges[id(arguments)] = len(values) + 1, len(values) + len(arguments)
                    values += arguments
            self._saved = _as_mat(values), {label: ranges[id(one)] for label, one in self.arguments.items()}
        return self._saved

    def _table(self, label: str) -> tuple[dict[str, int], _Entries]:
        """All the functions that share this one's view, so that the table stays the same from message to message."""
        if label not in self._tables:
            ranges = self._saved_arguments()[1]
            labels = [one for one in self._files if self.view(one) is self.view(label)]
            entries = tuple((self.name(one), *ranges.get(one, (1, 0))) for one in labels)
            self._tables[label] = {one: k + 1 for k, one in enumerate(labels)}, entries
        return self._tables[label]

    def _main_session(self) -> Session:
        # One session for the whole run: if it ends, the user's state has gone with it.
        if self._session is None:
            self._session = main.get()
        return self._session

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_session": None}


def _as_mat(values: Sequence[Any]) -> bytes:
    return to_mat(in_order(values)) if values else b""


@lru_cache(maxsize=16)
def _packed(shape: tuple[int, ...], file: str, flat_globals: tuple[str, ...], entries: _Entries) -> list[float]:
    """The preamble that fsqp_table.m reads."""
    ranges, names = [entry[1:] for entry in entries], [entry[0] for entry in entries]
    return wire.pack([shape, file, " ".join(flat_globals), ranges, *names]).tolist()
