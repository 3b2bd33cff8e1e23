"""What happens at each iterate: the display, the output functions, and the limits that the solver lacks."""

import sys
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._solver import Observer, Result, Snapshot
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.task import Task

# stop = watcher(x, optimValues, state)
Watcher = Callable[[Any, Struct, str], Any]


class Stop(Enum):
    OUTPUT_FUNCTION = auto()
    EVALUATIONS = auto()
    OBJECTIVE_LIMIT = auto()


class Monitor(Observer):
    def __init__(self, task: Task, watchers: Sequence[Watcher]) -> None:
        self._task, self._arguments, self._choices, self._watchers = task, task.arguments, task.choices, watchers
        self.wants_derivatives = bool(watchers)
        self.stop: Stop | None = None
        # What the finished runs have used, and whether the present one has reached an iterate.
        self.steps = self.evaluations = self.failures = 0
        self.has_iterate = False
        # Runs that only test a result are not shown.
        self.is_quiet = False
        self.step_size = 0.0
        self._last: Snapshot | None = None

    def iteration(self, snapshot: Snapshot) -> bool:
        choices, self.has_iterate = self._choices, True
        # A further run starts at a point that has been shown.
        is_new = not (self.is_quiet or (self._last and snapshot.steps == 0))
        if is_new and self._show(snapshot):
            self.stop = Stop.OUTPUT_FUNCTION
        elif self._is_below_limit(snapshot):
            self.stop = Stop.OBJECTIVE_LIMIT
        elif self._evaluations(snapshot) >= choices.max_evaluations:
            self.stop = Stop.EVALUATIONS
        return self.stop is not None

    def count(self, result: Result) -> None:
        self.steps += result.steps
        self.evaluations += result.counts.objective_evaluations
        self.failures += result.counts.failures
        self.has_iterate = False

    def finish(self, x: Array, fval: Any, output: Struct, gradient: Array) -> None:
        if self._watchers:
            known = {name: output[name] for name in ("constrviolation", "firstorderopt", "stepsize")}
            values = Struct(iteration=output.iterations, funccount=output.funcCount, fval=fval, **known)
            # Output functions set up their records at 'init', so even a run with no iterate has one.
            for state in ("done",) if self._last else ("init", "done"):
                self._tell(x, Struct(values, gradient=gradient), state)

    def _show(self, snapshot: Snapshot) -> bool:
        """Whether an output function wants to stop."""
        last, self._last = self._last, snapshot
        self.step_size = norm(snapshot.x - last.x) if last else 0.0
        if self._choices.display == "iter":
            self._print(snapshot, with_heading=last is None)
        states = ("iter",) if last else ("init", "iter")
        return bool(self._watchers) and any(self._tell(snapshot.x, self._values(snapshot), state) for state in states)

    def _is_below_limit(self, snapshot: Snapshot) -> bool:
        is_feasible = snapshot.violation <= self._choices.options.equality_tolerance
        return (
            self._arguments.solver == "fmincon" and is_feasible and snapshot.objective < self._choices.objective_limit
        )

    def _evaluations(self, snapshot: Snapshot) -> int:
        return self.evaluations + snapshot.counts.objective_evaluations

    def _tell(self, x: Array, values: Struct, state: str) -> bool:
        answers = [watcher(self._arguments.shaped(x), values, state) for watcher in self._watchers]
        # Not any true value: a lambda that plots or writes returns what that call does.
        return any(isinstance(answer, bool | np.bool_ | int) and answer == 1 for answer in answers)

    def _values(self, snapshot: Snapshot) -> Struct:
        is_single = self._arguments.solver == "fmincon"
        return Struct(
            iteration=self.steps + snapshot.steps,
            funccount=self._evaluations(snapshot),
            fval=snapshot.objective if is_single else snapshot.objectives.copy(),
            constrviolation=snapshot.violation,
            firstorderopt=snapshot.gradient_norm,
            stepsize=self.step_size,
            gradient=self._task.gradient(snapshot),
        )

    def _print(self, snapshot: Snapshot, with_heading: bool) -> None:
        name = {"fmincon": "f(x)", "fminimax": "largest f(x)", "fgoalattain": "attainment"}[self._arguments.solver]
        heading = f"{'iter':>6} {'calls':>8} {name:>18} {'violation':>10} {'optimality':>10} {'step':>10}\n"
        sys.stdout.write(
            f"{heading * with_heading}{self.steps + snapshot.steps:6d} {self._evaluations(snapshot):8d} "
            f"{snapshot.objective:18.10e} {snapshot.violation:10.2e} {snapshot.gradient_norm:10.2e} "
            f"{self.step_size:10.2e}\n"
        )
        sys.stdout.flush()
