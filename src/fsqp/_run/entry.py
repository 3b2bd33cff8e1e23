"""The one way from a front end to the solver. Workers, the journal and progress are imported only when asked for."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from fsqp._arrays import Array
from fsqp._run.budget import BudgetRunner
from fsqp._run.cache import forget_cached
from fsqp._run.forgiveness import explained, forgiving
from fsqp._run.functions import Functions
from fsqp._run.history import History, Recorder
from fsqp._run.rounds import Rounds
from fsqp._run.settings import Settings
from fsqp._solver import Observer, Observers, Options, Problem, Result, Runner, SerialRunner, solve

if TYPE_CHECKING:
    from fsqp._run.progress import Progress


class FrontEnd(NamedTuple):
    """What a run must know of the front end that it came by."""

    # The name of the public call, as a journal records it.
    call: str
    functions: Functions
    observers: Sequence[Observer | None] = ()
    # The number that the front end gives its first iteration.
    first_number: int = 0
    # The arguments that count the functions, if it has such. A journal records them.
    counts: Mapping[str, int] | None = None
    # For a call that makes several runs: what they share, and for each but the first, the numbers that its functions
    # depend on. A journal keeps apart the records of rounds that differ in these.
    rounds: Rounds | None = None
    round_data: Sequence[Array] = ()


class Session(NamedTuple):
    """What stands between a solver and the user's functions."""

    # With ``nan_on`` applied, and with a new start if the run resumes a journal.
    problem: Problem
    # The budget, then the journal, then the workers, as far as they were asked for.
    runner: Runner
    observer: Observer
    history: History
    progress: "Progress | None"


def run(problem: Problem, options: Options, settings: Settings, front_end: FrontEnd) -> tuple[Result, History]:
    with opened(problem, options, settings, front_end) as session:
        return solve(session.problem, options, session.runner, session.observer), session.history


@contextmanager
def opened(
    problem: Problem, options: Options, settings: Settings, front_end: FrontEnd, may_resume: bool = True
) -> Iterator[Session]:
    """Without ``may_resume``, for a solver other than ours, a journal only answers the calls that it has recorded."""
    options.noise = settings.noise
    problem.warm_start = problem.warm_start or settings.warm_start
    if settings.nan_on:
        problem = forgiving(problem, settings.nan_on)
    forget_cached()
    try:
        with ExitStack() as stack:
            yield _session(problem, options, settings, front_end, may_resume, stack)
        return
    except Exception as error:
        if (other := explained(error, problem, bool(settings.nan_on))) is error:
            raise
    finally:
        forget_cached()
    raise other


def _session(
    problem: Problem, options: Options, settings: Settings, front_end: FrontEnd, may_resume: bool, stack: ExitStack
) -> Session:
    rounds = front_end.rounds or stack.enter_context(Rounds(settings))
    runner = SerialRunner() if settings.workers is None else _workers(problem, settings, front_end, stack)
    recorder, progress, writer = Recorder(), None, None
    if rounds.journal:
        from fsqp._run.journal.format import digest
        from fsqp._run.journal.identity import identity
        from fsqp._run.journal.resumption import checked_runner, take_up

        rounds.journal.require_problem(identity(front_end.call, front_end.counts, problem, options))
        key = digest(front_end.round_data) if front_end.round_data else ""
        is_trusted, rounds.has_checked_functions = settings.trust_journal or rounds.has_checked_functions, True
        runner = checked_runner(rounds.journal, key, problem, options, runner, is_trusted)
        if may_resume:
            problem, writer = take_up(rounds.journal, key, problem, options, runner.parallel)
    if rounds.budget.is_limited:
        # Replayed points count too, so that a run ends at the same point whether or not it was broken off.
        runner = BudgetRunner(rounds.budget, runner, problem.x0.size)
    if settings.progress:
        from fsqp._run.progress import Progress

        progress = Progress(front_end.first_number)
        stack.callback(progress.close)
    others = (writer, progress, *front_end.observers)
    return Session(
        problem, runner, Observers(recorder, *others) if any(others) else recorder, recorder.history, progress
    )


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
