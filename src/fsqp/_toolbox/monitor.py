"""Follows our solver's iterates: it has them reported, and keeps the limits that the solver lacks."""

from enum import Enum, auto
from typing import Any

from fsqp._solver import Observer, Result, Snapshot
from fsqp._toolbox.reporter import Reporter
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.task import Task


class Stop(Enum):
    OUTPUT_FUNCTION = auto()
    EVALUATIONS = auto()
    OBJECTIVE_LIMIT = auto()


class Monitor(Observer):
    def __init__(self, task: Task, reporter: Reporter, steps: int = 0, evaluations: int = 0) -> None:
        """The counts are those of the earlier runs of the same call."""
        self._task, self._choices, self._reporter = task, task.choices, reporter
        self.wants_derivatives = reporter.has_watchers
        self.stop: Stop | None = None
        # What the finished runs have used, and whether the present one has reached an iterate.
        self.steps, self.evaluations, self.failures = steps, evaluations, 0
        self.has_iterate = False
        # Runs that only test a result are not shown.
        self.is_quiet = False
        self._best: Snapshot | None = None

    def iteration(self, snapshot: Snapshot) -> bool:
        choices, self.has_iterate = self._choices, True
        is_feasible = snapshot.violation <= choices.options.equality_tolerance
        if is_feasible and (self._best is None or snapshot.objective <= self._best.objective):
            self._best = snapshot
        # A further run starts at a point that has been shown.
        is_new = not (self.is_quiet or (self._reporter.has_iterate and snapshot.steps == 0))
        if is_new and self._reporter.iterate(snapshot.x, self._values(snapshot)):
            self.stop = Stop.OUTPUT_FUNCTION
        elif self._task.is_single and is_feasible and snapshot.objective < choices.objective_limit:
            self.stop = Stop.OBJECTIVE_LIMIT
        elif self._evaluations(snapshot) >= choices.max_evaluations:
            self.stop = Stop.EVALUATIONS
        return self.stop is not None

    def count(self, result: Result) -> None:
        self.steps += result.steps
        self.evaluations += result.counts.objective_evaluations
        self.failures += result.counts.failures
        self.has_iterate = False

    def best_feasible(self) -> Struct | None:
        if (best := self._best) is None:
            return None
        return Struct(
            x=self._task.arguments.shaped(best.x),
            fval=best.objective,
            constrviolation=self._task.violation_at(best),
            firstorderopt=best.gradient_norm,
        )

    def _evaluations(self, snapshot: Snapshot) -> int:
        return self.evaluations + snapshot.counts.objective_evaluations

    def _values(self, snapshot: Snapshot) -> dict[str, Any]:
        task = self._task
        values: dict[str, Any] = {
            "iteration": self.steps + snapshot.steps,
            "funccount": self._evaluations(snapshot),
            "fval": snapshot.objective if task.is_single else snapshot.objectives.copy(),
            "maxfval": snapshot.objective,
            "attainfactor": snapshot.objective,
            "firstorderopt": snapshot.gradient_norm,
        }
        if self.wants_derivatives or self._choices.display == "iter":
            values |= {"constrviolation": task.violation_at(snapshot), "gradient": task.gradient(snapshot)}
        return values
