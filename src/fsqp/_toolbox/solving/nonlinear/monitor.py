"""Follows our solver's iterates: it has them reported, and keeps the limits that the solver lacks."""

from enum import Enum, auto
from typing import Any

from fsqp._arrays import Array
from fsqp._solver import Counts, Observer, Snapshot
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.nonlinear.task import Task
from fsqp._toolbox.structs import Struct


class Stop(Enum):
    OUTPUT_FUNCTION = auto()
    OBJECTIVE_LIMIT = auto()


class Monitor(Observer):
    def __init__(self, task: Task, reporter: Reporter, steps: int = 0, evaluations: int = 0) -> None:
        """The counts are those of the earlier runs of the same call."""
        self._task, self._choices, self._reporter = task, task.choices, reporter
        self.wants_derivatives = reporter.has_watchers
        self.stop: Stop | None = None
        self.earlier_steps, self._earlier_evaluations = steps, evaluations
        self._best: Snapshot | None = None

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        self._reporter.infeasible(x, violation, self._earlier_evaluations + evaluations)

    def iteration(self, snapshot: Snapshot) -> bool:
        choices = self._choices
        is_feasible = snapshot.violation <= choices.options.equality_tolerance
        if is_feasible and (self._best is None or snapshot.objective <= self._best.objective):
            self._best = snapshot
        # A further run starts at a point that has been shown.
        is_new = not (self._reporter.has_iterate and snapshot.steps == 0)
        if is_new and self._reporter.iterate(snapshot.x, self._values(snapshot)):
            self.stop = Stop.OUTPUT_FUNCTION
        elif self._task.is_single and is_feasible and snapshot.objective < choices.objective_limit:
            self.stop = Stop.OBJECTIVE_LIMIT
        return self.stop is not None

    def evaluations(self, counts: Counts) -> int:
        """The calls of fun, and those of nonlcon in the search for a feasible point."""
        return self._earlier_evaluations + counts.evaluations

    def best_feasible(self) -> Struct | None:
        if (best := self._best) is None:
            return None
        return Struct(
            x=self._task.arguments.shaped(best.x),
            fval=best.objective,
            constrviolation=self._task.violation_at(best),
            firstorderopt=best.gradient_norm,
        )

    def _values(self, snapshot: Snapshot) -> dict[str, Any]:
        task = self._task
        values: dict[str, Any] = {
            "iteration": self.earlier_steps + snapshot.steps,
            "funccount": self.evaluations(snapshot.counts),
            "fval": snapshot.objective if task.is_single else snapshot.objectives.copy(),
            "maxfval": snapshot.objective,
            "attainfactor": snapshot.objective,
            "firstorderopt": snapshot.gradient_norm,
        }
        if self.wants_derivatives or self._choices.display == "iter":
            values |= {"constrviolation": task.violation_at(snapshot), "gradient": task.gradient(snapshot)}
        return values
