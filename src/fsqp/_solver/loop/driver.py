"""The loop: find a direction, test for a solution, take a step, and call for a remedy when that stalls."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.interface.observer import Observer
from fsqp._solver.interface.problem import Method, Options, Trace
from fsqp._solver.interface.status import Stall, Status
from fsqp._solver.loop.logbook import Logbook
from fsqp._solver.loop.recovery import Recovery, Step
from fsqp._solver.loop.sampler import Sampler
from fsqp._solver.loop.solution_checks import SolutionChecks
from fsqp._solver.loop.termination import Convergence
from fsqp._solver.loop.unbounded import UnboundedTest
from fsqp._solver.loop.visit import Visit
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.corrected.step import CorrectedStep
from fsqp._solver.steps.published.monotone import MonotoneStep
from fsqp._solver.steps.published.nonmonotone import NonmonotoneStep
from fsqp._solver.steps.published.stagnation import StagnationTest

# A run that a low limit has ended within so many steps may only be on its way to a distant solution.
FEW_STEPS = 50


class Driver:
    """``current`` is always feasible. After `run`, it is the last visit in ``log``."""

    status: Status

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
        self.is_unbounded = False
        self.log = Logbook(model, observer, options.equality_tolerance)
        self._model, self._options, self._observer = model, options, observer
        self._convergence = Convergence(options, first, model, feasibility_only)
        self._checks = (
            SolutionChecks(model, self._convergence, first) if model.goal == -np.inf and not feasibility_only else None
        )
        self._unbounded = UnboundedTest(model, first)
        self._x0 = x0
        # The steps after which the equalities were last met by themselves.
        self._levelled = -1
        # What to report if no remedy helps: the first stall of a series, or success if one was at a solution.
        self._verdict = Status.SOLVED
        self._step: Step
        if options.method is Method.RESTORING or first.errors:
            self._step = CorrectedStep(model, observer, first)
        else:
            published = MonotoneStep if options.method is Method.MONOTONE else NonmonotoneStep
            self._watch = StagnationTest(first, model.inequalities)
            self._step = published(model, observer, options.penalty_limit)

    @cached_property
    def _recovery(self) -> Recovery:
        return Recovery(self._model, self._observer, self._x0, self._convergence)

    @property
    def hessian(self) -> Array:
        return self._step.hessian

    def resume(self, hessian: Array, trail: Sequence[Trace]) -> None:
        """Go on from an earlier run, with what is known of its curvature."""
        self._step = CorrectedStep(self._model, self._observer, self.current, hessian=hessian)
        self._convergence.recall([one.objective for one in trail])
        if self._checks:
            self._checks.recall([one.x for one in trail])

    def run(self) -> None:
        while True:
            direction = None
            try:
                direction = self._step.direction(self.current)
                if self.current.errors and self._meets_equalities(direction, has_stalled=False):
                    continue
                status = self._conclude(direction) if self._convergence.is_solved(direction) else self._go_on(direction)
            except Stall as stall:
                status = self._recover(stall, direction)
            if status is not None:
                is_cut_short = self.log.stopped or (status is Status.ITERATION_LIMIT and self.steps <= FEW_STEPS)
                has_failed = status is not Status.SOLVED and not is_cut_short
                self.is_unbounded |= has_failed and self._unbounded.explains_failure(self.current)
                self.status = Status.D0_FAILED if self.is_unbounded else status
                return

    def _go_on(self, direction: Direction) -> Status | None:
        is_enough = self._convergence.meets_users_rule(direction)
        is_at_limit = self.steps >= self._options.max_steps
        self._announce(direction, is_last=is_enough or is_at_limit)
        if is_enough:
            return Status.SOLVED
        if is_at_limit or self.log.stopped:
            return Status.ITERATION_LIMIT
        step, old = self._step, self.current
        if isinstance(step, CorrectedStep):
            new = step.advance(old, direction)
        elif self._watch.is_stagnant or old.errors:
            raise Stall(Status.LINE_SEARCH_FAILED)
        else:
            new = step.advance(old, direction)
            self._watch.note(step, old, direction, new)
        self._move_to(new, by_step=True)
        if new.errors and not old.errors:
            # What was learnt from differences that noise had spoilt is worthless.
            self._step = CorrectedStep(self._model, self._observer, new)
        return self._end_if_unbounded(old)

    def _end_if_unbounded(self, old: Iterate) -> Status | None:
        if not self._unbounded.is_unbounded(old, self.current):
            return None
        self.is_unbounded = True
        self._announce(None, is_last=True)
        return Status.D0_FAILED

    def _meets_equalities(self, direction: Direction, has_stalled: bool) -> bool:
        """Move onto the equalities, if only they are left to do."""
        if self.steps in (self._levelled, self._options.max_steps) or self.log.stopped:
            return False
        if not self._convergence.waits_for_equalities(direction, has_stalled):
            return False
        if nearer := Sampler(self._model, self.current, direction).on_equalities():
            self._announce(direction, is_last=False)
            self._move_to(nearer, by_step=False)
        self._levelled = self.steps
        return nearer is not None

    def _conclude(self, direction: Direction) -> Status | None:
        """End at what seems a solution, unless a doubt about it proves right."""
        if self._returns_to_best():
            return None
        other = self._checks.raised(self.current, direction, self._step) if self._checks else None
        if other is None:
            self._announce(direction, is_last=True)
            return Status.SOLVED
        if self._is_elsewhere(other):
            is_at_limit = self.steps >= self._options.max_steps
            self._announce(direction, is_last=is_at_limit)
            if is_at_limit or self.log.stopped:
                return Status.ITERATION_LIMIT
        if self._is_elsewhere(other) or not (other.errors and self.current.errors):
            self._step = CorrectedStep(self._model, self._observer, other)
        self._verdict, old = Status.LINE_SEARCH_FAILED, self.current
        self._move_to(other, by_step=False)
        return self._end_if_unbounded(old)

    def _recover(self, stall: Stall, direction: Direction | None) -> Status | None:
        """Go on with a remedy, or return how the run ends."""
        current, options, convergence = self.current, self._options, self._convergence
        if self._returns_to_best():
            return None
        if direction and self._meets_equalities(direction, has_stalled=True):
            return None
        if direction and convergence.is_solved_to_rounding(direction, last_resort=False):
            return self._conclude(direction)
        if self._recovery.has_progressed(current):
            self._verdict = stall.status
        if direction and convergence.is_solved_to_rounding(direction, last_resort=True):
            self._verdict = Status.SOLVED
        remedy = options.has_recoveries and self._recovery.attempt(self._step, current, self.steps < options.max_steps)
        if (
            not remedy
            and direction
            and self._verdict is Status.SOLVED
            and current.violation_beyond_noise <= options.equality_tolerance
        ):
            return self._conclude(direction)
        if (not remedy or self._is_elsewhere(remedy[1])) and self.log.steps < self.steps:
            self._announce(None, is_last=not remedy)
        if remedy:
            self._step = remedy[0]
            self._move_to(remedy[1], by_step=False)
            return None
        if current.violation_beyond_noise > options.equality_tolerance:
            return Status.EQUALITY_UNMET
        is_lost = direction and self._verdict is Status.LINE_SEARCH_FAILED and convergence.is_lost_in_x(direction)
        return Status.NO_MOVEMENT if is_lost else self._verdict

    def _returns_to_best(self) -> bool:
        """A search that may rise can end above a point that it has passed. It then goes on from there, only down."""
        model, current, tolerance = self._model, self.current, self._options.equality_tolerance
        if not model.may_rise or self.log.steps < 0 or self.steps >= self._options.max_steps:
            return False
        best = self.log.best.iterate
        margin = self._convergence.tolerance * max(abs(best.objective), self._convergence.floor) + best.blur
        if best.violation_beyond_noise > tolerance or current.objective <= best.objective + margin:
            return False
        again = best if best.units is current.units and not current.errors else model.again(best)
        model.may_rise = False
        if again:
            if self.log.steps < self.steps:
                self._announce(None, is_last=False)
            self._step = CorrectedStep(model, self._observer, again)
            self._move_to(again, by_step=False)
        return again is not None

    def _is_elsewhere(self, other: Iterate) -> bool:
        return other.user_x.tobytes() != self.current.user_x.tobytes()

    def _move_to(self, iterate: Iterate, by_step: bool) -> None:
        if by_step or self._is_elsewhere(iterate):
            self.steps += 1
            if self._checks:
                self._checks.moved_to(iterate)
        self.current = iterate
        self._convergence.moved_to(iterate, by_step)

    def _announce(self, direction: Direction | None, is_last: bool) -> None:
        current = self.current
        self.log.enter(Visit(self.steps, current, direction, self._step.window_maximum(current), is_last))
