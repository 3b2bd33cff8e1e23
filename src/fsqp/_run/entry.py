"""The one way from a front end to the solver. Workers, the journal and progress are imported only when asked for."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from fsqp._run.forgiveness import explained, forgiving
from fsqp._run.functions import Functions
from fsqp._run.history import History, Recorder
from fsqp._run.settings import Settings
from fsqp._solver import Observer, Observers, Options, Problem, Result, Runner, SerialRunner, solve


class FrontEnd(NamedTuple):
    """What a run must know of the front end that it came by."""

    # The name of the public call, as a journal records it.
    call: str
    functions: Functions
    observers: Sequence[Observer | None] = ()
    # The number that the front end gives its first iteration.
    first_number: int = 0
    # The arguments that count the functions, if it has such. A journal records them in place of the limits.
    counts: Mapping[str, int] | None = None


def run(problem: Problem, options: Options, settings: Settings, front_end: FrontEnd) -> tuple[Result, History]:
    options.noise = settings.noise
    if settings.nan_on:
        problem = forgiving(problem, settings.nan_on)
    try:
        return _solve(problem, options, settings, front_end)
    except Exception as error:
        if (other := explained(error, problem, bool(settings.nan_on))) is error:
            raise
    raise other


def _solve(problem: Problem, options: Options, settings: Settings, front_end: FrontEnd) -> tuple[Result, History]:
    recorder = Recorder()
    runner: Runner = SerialRunner()
    if settings.workers is None and settings.journal is None and not settings.progress:
        observer = Observers(recorder, *front_end.observers) if any(front_end.observers) else recorder
        return solve(problem, options, runner, observer), recorder.history
    progress = None
    with ExitStack() as stack:
        if settings.workers is not None:
            runner = _workers(problem, settings, front_end, stack)
        if settings.journal is not None:
            from fsqp._run.journal.file import JournalFile
            from fsqp._run.journal.identity import identity
            from fsqp._run.journal.resumption import take_up

            header = identity(front_end.call, front_end.counts, problem, options)
            file = JournalFile(settings.journal, header, settings.trust_journal)
            stack.callback(file.close)
            problem, runner = take_up(file, problem, options, runner, settings.trust_journal)
        if settings.progress:
            from fsqp._run.progress import Progress

            progress = Progress(front_end.first_number)
            stack.callback(progress.close)
        return solve(problem, options, runner, Observers(recorder, progress, *front_end.observers)), recorder.history


def _workers(problem: Problem, settings: Settings, front_end: FrontEnd, stack: ExitStack) -> Runner:
    from fsqp._run.workers import WorkerRunner

    functions, workspace = [source.function for source in problem.sources], front_end.functions.workspace
    prepare = workspace.prepare_workers if workspace else lambda: None
    only_waits = all(function.label in (workspace or ()) for function in functions)
    workers = WorkerRunner(settings.workers, functions, prepare, only_waits)
    stack.push(lambda error, *_: workers.close(at_once=error is not None))
    if workspace:
        stack.push(lambda error, *_: workspace.release_workers(at_once=error is not None))
    return workers
