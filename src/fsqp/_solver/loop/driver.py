"""The loop: find a direction, grade the iterate, take a step, and recover when that stalls."""

import math
from collections.abc import Sequence
from dataclasses import replace

from fsqp._arrays import Array
from fsqp._matrices import Matrix
from fsqp._numerics.evaluation.scaled_region import users_hessian
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.problem import Method, Options, Trace
from fsqp._numerics.interface.status import Grade, Stall, Status
from fsqp._solver.loop.certificate import Certificate, certify
from fsqp._solver.loop.logbook import Logbook
from fsqp._solver.loop.progress import Tracker
from fsqp._solver.loop.recovery import Recovery
from fsqp._solver.loop.restarts import Restart
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.solution_checks import SolutionChecks
from fsqp._solver.loop.termination import Pace, grade, hopeless_stationarity, is_within_noise
from fsqp._solver.loop.unbounded import UnboundedTest
from fsqp._solver.loop.visit import Visit
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.no_interior import without_needless_relaxation
from fsqp._solver.model.scaling import with_measured_scales
from fsqp._solver.steps.choice import first_step, fresh_step


class Driver:
    """``current`` is always feasible. After `run`, it is the last visit in ``log``."""

    def __init__(self, model: Model, first: Iterate, options: Options, observer: Observer) -> None:
        self.current = first
        self.steps = 0
        self.log = Logbook(model, observer)
        # How the run has ended.
        self.status: Status | None = None
        self.grade: Grade | None = None
        self.is_unbounded = False
        self._model, self._options, self._observer = model, options, observer
        self._step = first_step(model, observer, first, options)
        self._tracker = Tracker(first, options)
        self._recovery = Recovery(model, options, self.log, self._quiet_run)
        self._checks = SolutionChecks(model, options, first)
        self._unbounded = UnboundedTest(model, first)
        # Those of the current iterate; None until a QP has been solved there.
        self._direction: Direction | None = None
        self._certificate: Certificate | None = None

    @property
    def users_hessian(self) -> Matrix:
        return users_hessian(self._step.hessian, self.current.scaling)

    @property
    def is_at_kink(self) -> bool:
        return self._recovery.kink_error(self.current) is not None

    def resume(self, hessian: Array, trail: Sequence[Trace]) -> None:
        """Go on from an earlier run, with what is known of its curvature."""
        self._step = fresh_step(self._model, self._observer, self.current, hessian=hessian)
        self._tracker.recall(trail)
        self._checks.recall([one.x for one in trail])

    def run(self) -> None:
        while self.status is None:
            self._direction = self._certificate = None
            try:
                self._direction = self._step.direction(self.current)
                outcome = self._review(Pace.PROGRESSING) or self._advance()
            except Stall as stall:
                outcome = self._review(Pace.STALLED) or self._recover(stall)
            match outcome:
                case Grade():
                    self.grade = outcome
                    self._end(Status.SOLVED)
                case Status():
                    self._end(outcome)
                case Restart():
                    self._restart(outcome)
                case Iterate():
                    self._move_to(Restart(outcome, keeps_step=True), by_step=True)

    def _review(self, pace: Pace) -> Grade | Restart | None:
        """The iterate's grade, or where to go on from if a check objects to it. None if it is no solution."""
        current, direction = self.current, self._direction
        if direction is None:
            return None
        scale = self._tracker.objective_scale(current, direction, self._step.is_published)
        limit = hopeless_stationarity(self._options, pace) if self.steps < self._options.max_steps else math.inf
        certificate = certify(self._model, current, direction, scale, limit)
        if (error := self._recovery.kink_error(current)) is not None:
            certificate = certificate._replace(stationarity=error, complementarity=0.0, is_at_kink=True)
        self._certificate = certificate
        if is_within_noise(certificate, pace) and (restart := self._recovery.onto_equalities(self._situation())):
            return restart
        found = grade(certificate, self._options, self._tracker.progress(current, certificate, pace))
        if found in (None, Grade.RULE):
            return found
        situation = self._situation()
        return self._recovery.return_to_best(situation) or self._checks.objection(situation) or found

    def _advance(self) -> Iterate | Grade | Status:
        assert self._direction is not None
        if not self._may_move():
            found = self._review(Pace.STAGNANT) if self._options.is_tighter_than_usual else None
            return found if isinstance(found, Grade) else Status.ITERATION_LIMIT
        return self._step.advance(self.current, self._direction)

    def _recover(self, stall: Stall) -> Grade | Restart | Status:
        restart = self._recovery.attempt(self._situation(), stall.status)
        return restart or self._review(Pace.OUT_OF_RECOVERIES) or self._recovery.failure(self._situation())

    def _restart(self, restart: Restart) -> None:
        """Apply what a recovery or a solution check has found. A move counts as an iteration, like any other."""
        if restart.iterate.is_at_same_point(self.current) or self._may_move():
            self._move_to(restart, by_step=False)
        else:
            self._end(Status.ITERATION_LIMIT)

    def _may_move(self) -> bool:
        """Announce the iterate that is about to be left. Return False at the limit, or if an observer says stop."""
        is_at_limit = self.steps >= self._options.max_steps
        self._announce(is_last=is_at_limit)
        return not (is_at_limit or self.log.stopped)

    def _move_to(self, target: Restart, by_step: bool) -> None:
        model, old = self._model, self.current
        if self._certificate and not model.is_phase_1:
            model.derivatives.objective_scale = self._certificate.scale
        new = self.current = with_measured_scales(model, without_needless_relaxation(model, target.iterate))
        # A Hessian is of no use in another scaling, or if it was learnt from differences that noise had spoilt.
        is_outdated = new.scaling is not old.scaling or (new.errors is not None and old.errors is None)
        if is_outdated or not target.keeps_step:
            self._step = fresh_step(
                model, self._observer, new, target.is_scaled or new.scaling is not target.iterate.scaling
            )
        self._tracker.moved(old, new, self._certificate if by_step else None)
        if by_step or not new.is_at_same_point(old):
            self.steps += 1
            self._checks.moved_to(new)
            self._recovery.moved_to(new)
            self._unbounded.note(new)
            if self._unbounded.is_unbounded(old, new):
                self._direction = self._certificate = None
                self.is_unbounded = True
                self._end(Status.D0_FAILED)

    def _end(self, status: Status) -> None:
        self._announce(is_last=True)
        if status not in (Status.SOLVED, Status.ITERATION_LIMIT):
            self.is_unbounded |= self._unbounded.explains_failure(self.current)
        self.status = Status.D0_FAILED if self.is_unbounded else status

    def _announce(self, is_last: bool) -> None:
        current, window_maximum = self.current, self._step.window_maximum(self.current)
        self.log.enter(Visit(self.steps, current, self._direction, self._certificate, window_maximum, is_last))

    def _situation(self) -> Situation:
        return Situation(self.current, self._direction, self._certificate, self.steps, self._step)

    def _quiet_run(self, start: Iterate) -> Iterate:
        """Where a plain run from that start ends. No observer is told, and it shares the limit on steps."""
        steps = self._options.max_steps - self.steps
        options = replace(self._options, method=Method.CORRECTED, max_steps=steps, has_recoveries=False)
        driver = Driver(self._model, start, options, Observer())
        driver.run()
        return driver.log.best.iterate
