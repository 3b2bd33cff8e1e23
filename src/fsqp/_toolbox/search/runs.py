"""The local runs of a search, one after another or on workers, and the minima that they find."""

import copy
import sys
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._run import Settings
from fsqp._run.remote_errors import PackedError, survives_pickling
from fsqp._solver import Call, Function
from fsqp._toolbox.reading.choices import Choices, Values
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import results_of
from fsqp._toolbox.results.reporter import any_stops
from fsqp._toolbox.solving.dispatch import solve
from fsqp._toolbox.structs import SearchResult, Struct
from fsqp._toolbox.table import Outcome, Solver

# stop = watcher(optimValues, state)
SearchWatcher = Callable[[Struct, str], Any]
_EMPTY = np.empty(0)


class _Run(NamedTuple):
    outcome: Outcome
    # X, Fval, Exitflag and Output.
    solution: Struct
    error: Exception | PackedError | None = None


@dataclass
class _LocalSolver:
    """Has the form of a function of x0, so that the workers of a single run can take it."""

    request: Request
    label = "a local run"
    channel = None

    def __call__(self, x0: Array, *_: None) -> _Run:
        request = self.request
        # A function notes things of its run, and threads must not share those.
        functions = {label: copy.copy(function) for label, function in request.functions.items()}
        request = replace(request, arguments=request.arguments.starting_at(x0), functions=functions)
        try:
            answer = solve(request)
        except (EOFError, BrokenPipeError):
            raise
        except Exception as error:
            # A start may lie far outside the region for which the functions were written.
            nothing = Struct(X=_EMPTY, Fval=_EMPTY, Exitflag=-10, Output=Struct(funcCount=0, iterations=0))
            return _Run(Outcome.UNSOLVED, nothing, error if survives_pickling(error) else PackedError(error))
        results = results_of(answer, request.arguments)
        fval = results[request.arguments.spec.words("minimised")[0]]
        return _Run(
            answer.outcome, Struct(X=results["x"], Fval=fval, Exitflag=results["exitflag"], Output=results["output"])
        )


class Runs:
    """Its clock starts when it is made, so MaxTime covers the choice of the starts too."""

    def __init__(self, spec: Solver, values: Values, request: Request, watchers: Sequence[SearchWatcher]) -> None:
        self._spec, self._watchers, self._arguments = spec, watchers, request.arguments
        self._deadline = time.monotonic() + values.number("MaxTime")
        self._display = values.word("Display", ("off", "none", "final", "iter"))
        self._tolerances = values.number("XTolerance"), values.number("FunctionTolerance")
        options = {"Display": "off"} | request.options
        # A bad option is an error of the call, and not a failure at some starts.
        choices = Choices(options, request.arguments)
        has_gradients = {"fun": choices.has_objective_gradient, "nonlcon": choices.has_constraint_gradient}
        # A function made with deal gives its gradients at the trial points too.
        for label, function in request.functions.items():
            function.has_gradients = has_gradients.get(label, False)
        if choices.settings.journal:
            raise ValueError("a journal is the record of one run, so the problem of a search cannot have one")
        local_workers = options.pop("workers", None)
        self._workers = Settings(values.given.get("workers", local_workers)).workers
        self._request = replace(request, options=options)
        self._runs: dict[int, _Run] = {}
        self.evaluations = 0

    def result(self, starts: Array) -> SearchResult:
        ending = Outcome.STOPPED if self._tell("init", None) else None
        if self._display == "iter":
            sys.stdout.write(f"{'run':>6} {'exitflag':>8} {'f(x)':>18} {'iter':>6} {'calls':>8}\n")
        with closing(self._each(starts[: 0 if ending else None])) as runs:
            for position, run in runs:
                self._runs[position] = run
                self.evaluations += run.solution.Output.funcCount
                if self._display == "iter":
                    self._print(position, run.solution)
                if self._tell("iter", run.solution):
                    ending = Outcome.STOPPED
                elif time.monotonic() >= self._deadline and len(self._runs) < len(starts):
                    ending = Outcome.TIMEOUT
                if ending:
                    break
        packed = [run.error for _, run in sorted(self._runs.items()) if run.error]
        errors = [error.unpacked() if isinstance(error, PackedError) else error for error in packed]
        if errors and len(errors) == len(self._runs):
            raise errors[0]
        self._tell("done", None)
        outcomes = [run.outcome for run in self._runs.values()]
        solved, unfinished = sum(one.is_positive for one in outcomes), outcomes.count(Outcome.UNFINISHED)
        outcome, message = _verdict(outcomes, solved, ending)
        if errors:
            message += f" {len(errors)} ended with an error, the first with: {errors[0]}"
        if self._display in ("final", "iter"):
            sys.stdout.write(f"{self._spec.name}: {message}\n")
        output = Struct(
            funcCount=self.evaluations,
            localSolverTotal=len(outcomes),
            localSolverSuccess=solved,
            localSolverIncomplete=unfinished,
            localSolverNoSolution=len(outcomes) - solved - unfinished,
            message=message,
        )
        solutions = self._distinct(starts)
        x, fval = (solutions[0].X, solutions[0].Fval) if solutions else (_EMPTY, _EMPTY)
        return SearchResult(x, fval, self._spec.flag(outcome), output, solutions)

    def _each(self, starts: Array) -> Generator[tuple[int, _Run], None, None]:
        if self._workers is None or len(starts) < 2:
            yield from enumerate(map(_LocalSolver(self._request), starts))
            return
        from fsqp._run.workers import WorkerRunner

        # The user's frame, on which a warning is blamed, cannot travel.
        local = cast(Function, _LocalSolver(replace(self._request, warn=_say_nothing)))
        workspace = self._request.files.workspace
        only_waits = all(label in (workspace or ()) for label in self._request.functions)
        runner = WorkerRunner(
            self._workers, [local], workspace.prepare_workers if workspace else lambda: None, only_waits
        )
        is_done = False
        try:
            found = cast("Iterator[tuple[int, list[_Run]]]", runner.run([[Call(local, x0)] for x0 in starts]))
            yield from ((position, run) for position, (run,) in found)
            is_done = True
        finally:
            if workspace:
                workspace.release_workers(at_once=not is_done)
            runner.close(at_once=not is_done)

    def _converged(self) -> list[tuple[int, Struct]]:
        """The best first. Equal ones are in the order of their starts, whichever worker finished first."""
        found = [(position, run.solution) for position, run in self._runs.items() if run.outcome.is_positive]
        return sorted(found, key=lambda pair: (pair[1].Fval, pair[0]))

    def _distinct(self, starts: Array) -> list[Struct]:
        solutions: list[Struct] = []
        for position, found in self._converged():
            same = next((one for one in solutions if self._is_same(one, found)), None)
            if same is None:
                solutions.append(same := Struct(found, X0=[]))
            same.X0.append(self._arguments.shaped(starts[position]))
        return solutions

    def _is_same(self, one: Struct, other: Struct) -> bool:
        x, y = np.ravel(one.X), np.ravel(other.X)
        is_near = norm(x - y) <= self._tolerances[0] * max(norm(x), 1.0)
        return is_near and abs(one.Fval - other.Fval) <= self._tolerances[1] * max(abs(one.Fval), 1.0)

    def _tell(self, state: str, latest: Struct | None) -> bool:
        if not self._watchers:
            return False
        nothing = Struct(X=_EMPTY, Fval=_EMPTY, Exitflag=_EMPTY)
        best = next((solution for _, solution in self._converged()), nothing)
        values = Struct(
            bestx=best.X,
            bestfval=best.Fval,
            funccount=self.evaluations,
            localrunindex=len(self._runs),
            localsolution=Struct({name: (latest or nothing)[name] for name in nothing}),
        )
        return any_stops([watcher(values, state) for watcher in self._watchers])

    def _print(self, position: int, found: Struct) -> None:
        fval, output = found.Fval if np.size(found.Fval) else np.nan, found.Output
        sys.stdout.write(
            f"{position + 1:6d} {found.Exitflag:8d} {fval:18.10e} {output.iterations:6d} {output.funcCount:8d}\n"
        )
        sys.stdout.flush()


def _say_nothing(text: str) -> None:
    """In place of a warning, on a worker."""


def _verdict(outcomes: list[Outcome], solved: int, ending: Outcome | None) -> tuple[Outcome, str]:
    message = f"{solved} of {len(outcomes)} local runs converged."
    if Outcome.UNBOUNDED in outcomes:
        message += f" In {outcomes.count(Outcome.UNBOUNDED)}, the objective fell without limit."
    if ending:
        cause = "An output function stopped the search" if ending is Outcome.STOPPED else "MaxTime was reached"
        return ending, f"{cause}. {message}"
    if not outcomes:
        return Outcome.UNSOLVED, "No start passed the test of StartPointsToRun."
    if solved:
        return Outcome.SOLVED if solved == len(outcomes) else Outcome.CLOSE, message
    if Outcome.UNFINISHED in outcomes:
        return Outcome.UNFINISHED, f"{message} Some reached a limit, or could confirm no minimum."
    if Outcome.INFEASIBLE in outcomes and Outcome.UNBOUNDED not in outcomes:
        return Outcome.INFEASIBLE, f"{message} No feasible point was found."
    return Outcome.STOPPED if Outcome.STOPPED in outcomes else Outcome.UNSOLVED, message
