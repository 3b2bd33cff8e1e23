"""What one run holds besides the problem: Octave, workers, a journal and a progress line.

Each is imported only when it is asked for, so a plain run pays for none.
"""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

from fsqp._functions.indexed import IndexedFunction
from fsqp._functions.names import MFile, Resolved
from fsqp._solver.calls import Function, Runner, SerialRunner
from fsqp._solver.observer import Observer

if TYPE_CHECKING:
    from fsqp._octave.functions import Workspace


class RunScope:
    def __init__(self, workers: Any = None, journal: Any = None, progress: bool = False) -> None:
        if workers is not None:
            from fsqp._workers import read_workers

            workers = read_workers(workers)
        if journal is not None and not isinstance(journal, str | os.PathLike):
            raise TypeError(f"journal must be the path of a file, not {type(journal).__name__}")
        self._workers, self._journal, self._wants_progress = workers, journal, progress
        self._workspace: Workspace | None = None
        # Each is told whether the run is ending in an exception.
        self._closers: list[Callable[[bool], None]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *rest: object) -> None:
        if self._closers:
            close = self._closers.pop()
            try:
                close(kind is not None)
            finally:
                self.__exit__(kind)

    def indexed_function(self, found: Resolved, label: str, is_gradient: bool) -> Function:
        if not isinstance(found, MFile):
            return IndexedFunction(found, label, is_gradient)
        from fsqp._octave.remote import RemoteFunction

        return RemoteFunction(self._workspace_with(found, label), label, is_gradient)

    def vector_m_function(self, file: MFile, label: str, outputs: int) -> Callable[..., Any]:
        from fsqp._octave.functions import MCallable

        return MCallable(self._workspace_with(file, label), label, outputs)

    def runner(
        self, functions: Sequence[Function], gradients: Sequence[Function], identity: Callable[[], dict[str, Any]]
    ) -> Runner:
        """``functions`` has the constraints first. ``identity`` tells this problem's journal from another's."""
        runner: Runner = SerialRunner()
        if self._workers is not None:
            from fsqp._workers import WorkerRunner

            prepare = self._workspace.prepare_workers if self._workspace else lambda: None
            only_waits = all(function.label in (self._workspace or ()) for function in functions)
            runner = workers = WorkerRunner(self._workers, functions, prepare, only_waits)
            self._closers.append(workers.close)
            if self._workspace:
                self._closers.append(self._workspace.release_workers)
        if self._journal is not None:
            from fsqp._journal.runner import JournalRunner

            runner = journal = JournalRunner(self._journal, identity(), runner, [*functions, *gradients])
            self._closers.append(lambda _: journal.close())
        return runner

    def progress(self, first_number: int) -> Observer | None:
        if not self._wants_progress:
            return None
        from fsqp._progress import Progress

        progress = Progress(first_number)
        self._closers.append(lambda _: progress.close())
        return progress

    def _workspace_with(self, file: MFile, label: str) -> "Workspace":
        if self._workspace is None:
            from fsqp._octave.functions import Workspace

            self._workspace = Workspace()
        self._workspace.add(file, label)
        return self._workspace
