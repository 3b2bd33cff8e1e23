"""The loop: find a direction, test for a solution, take a step, and call for a remedy when that stalls."""

from fsqp._arrays import Array
from fsqp._solver.evaluation.iterate import Direction, Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.interface.observer import Observer
from fsqp._solver.interface.problem import Method, Options
from fsqp._solver.interface.status import Stall, Status
from fsqp._solver.loop.convergence import Convergence
from fsqp._solver.loop.remedies import Remedies, Step
from fsqp._solver.loop.visit import Visit
from fsqp._solver.steps.published.base import PublishedStep
from fsqp._solver.steps.published.crawl import CrawlWatch
from fsqp._solver.steps.published.monotone import MonotoneStep
from fsqp._solver.steps.published.nonmonotone import NonmonotoneStep
from fsqp._solver.steps.restoring.step import RestoringStep


class Driver:
    """``current`` is always feasible. After `run`, ``last`` is the visit to it and ``best`` that to the best."""

    last: Visit
    best: Visit

    def __init__(
        self,
        model: Model,
        first: Iterate,
        x0: Array,
        options: Options,
        observer: Observer,
        feasibility_only: bool = False,
    ) -> None:
        self.current = first
        self.steps = 0
        self.stopped = False
        self._model, self._options, self._observer = model, options, observer
        self._convergence = Convergence(options, first, model.equalities, feasibility_only)
        self._remedies = Remedies(model, observer, x0, self._convergence)
        self._watch = CrawlWatch()
        self._announced = -1
        # What to report if no remedy helps: the first stall of a series, or success if one was at a solution.
        self._verdict = Status.SOLVED
        self._step: Step
        if options.method is Method.RESTORING:
            self._step = RestoringStep(model, observer, first)
        else:
            published = MonotoneStep if options.method is Method.MONOTONE else NonmonotoneStep
            self._step = published(model, observer, options.penalty_limit)

    @property
    def hessian(self) -> Array:
        return self._step.hessian

    def resume(self, hessian: Array) -> None:
        """Go on from an earlier run, with what is known of its curvature."""
        self._step = RestoringStep(self._model, self._observer, self.current, hessian=hessian)

    def run(self) -> Status:
        while True:
            direction = None
            try:
                direction = self._step.direction(self.current)
                is_solved = self._convergence.is_solved(direction)
                is_at_limit = self.steps >= self._options.max_steps
                self._announce(direction, is_last=is_solved or is_at_limit)
                if is_solved:
                    return Status.SOLVED
                if is_at_limit or self.stopped:
                    return Status.ITERATION_LIMIT
                self._advance(direction)
            except Stall as stall:
                if (status := self._recover(stall, direction)) is not None:
                    return status

    def _advance(self, direction: Direction) -> None:
        step, old = self._step, self.current
        if isinstance(step, PublishedStep) and self._watch.is_crawling:
            raise Stall(Status.LINE_SEARCH_FAILED)
        self.current = step.advance(old, direction)
        self.steps += 1
        self._convergence.moved_to(self.current, by_step=True)
        if isinstance(step, PublishedStep):
            self._watch.note(step, old, direction, self.current)

    def _recover(self, stall: Stall, direction: Direction | None) -> Status | None:
        """Go on with a remedy, or return how the run ends."""
        current, options = self.current, self._options
        if direction and self._convergence.is_solved_to_rounding(direction, last_resort=False):
            return Status.SOLVED
        if self._remedies.has_progressed(current):
            self._verdict = stall.status
        if direction and self._convergence.is_solved_to_rounding(direction, last_resort=True):
            self._verdict = Status.SOLVED
        remedy = options.has_remedies and self._remedies.attempt(self._step, current, self.steps < options.max_steps)
        is_leaving = not remedy or remedy[1].x is not current.x
        if is_leaving and self._announced < self.steps:
            self._announce(None, is_last=not remedy)
        if remedy:
            self._step, self.current = remedy
            self.steps += is_leaving
            self._convergence.moved_to(self.current, by_step=False)
            return None
        return Status.EQUALITY_UNMET if current.violation > options.equality_tolerance else self._verdict

    def _announce(self, direction: Direction | None, is_last: bool) -> None:
        current, tolerance = self.current, self._options.equality_tolerance
        self.last = Visit(self.steps, current, direction, self._step.window_maximum(current), is_last)
        best = self.best.iterate if self._announced >= 0 else current
        if (max(current.violation, tolerance), current.objective) <= (max(best.violation, tolerance), best.objective):
            self.best = self.last
        # A remedy finds a second direction at the same point, which is no new iteration.
        if self._announced < self.steps:
            self._announced = self.steps
            self.stopped = self._observer.iteration(self.last.snapshot(self._model, self._observer.wants_derivatives))
