"""The loop: find a direction, grade the iterate, take a step, and apply a remedy after a finding or a stall."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fsqp._arrays import Array
from fsqp._log import LOG
from fsqp._matrices import Matrix
from fsqp._numerics.evaluation.scaled_region import users_hessian
from fsqp._numerics.interface.checking import only_checking
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.problem import Method, Options
from fsqp._numerics.interface.status import Exit, Grade, Stall
from fsqp._solver.loop import policy
from fsqp._solver.loop.certificate import Certificate, certify, nearby_direction, on_active_rows
from fsqp._solver.loop.findings import Cause, Finding
from fsqp._solver.loop.logbook import Logbook
from fsqp._solver.loop.memory import Memory
from fsqp._solver.loop.policy import Check, Hessian, Remedy
from fsqp._solver.loop.progress import Tracker
from fsqp._solver.loop.restarts import Restart
from fsqp._solver.loop.same_answer import start_as_answer
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.stalls import Stalls
from fsqp._solver.loop.termination import Pace, grade, hopeless_stationarity, verdict_limit
from fsqp._solver.loop.unbounded import UnboundedTest
from fsqp._solver.loop.visit import Visit
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.no_interior import without_needless_relaxation
from fsqp._solver.model.scaling import with_measured_scales
from fsqp._solver.steps.choice import Step, first_step, fresh_step

# A step of a thousandth of the scales is far longer than a stationary point calls for.
LONG_STEP = 1e-3
# Earlier steps than these lie too far from the end to tell of its curvature.
KEPT_SECANTS = 60


class _Remedied(NamedTuple):
    restart: Restart
    hessian: Hessian


class Driver:
    """The one owner of a run's state. ``current`` is always feasible. After `run`, it is the last visit in ``log``."""

    def __init__(self, model: Model, first: Iterate, options: Options, observer: Observer) -> None:
        # A remedy may replace the model.
        self.model, self.current = model, first
        self.steps = 0
        self.log = Logbook(observer)
        # How the run has ended.
        self.exit: Exit | None = None
        self.grade: Grade | None = None
        self._options, self._observer = options, observer
        self._step = first_step(model, observer, first, options)
        self._tracker, self._memory = Tracker(first, options), Memory(first)
        self._unbounded = UnboundedTest(first)
        self._stalls: Stalls | None = None
        # Those of the current iterate; None until a QP has been solved there.
        self._direction: Direction | None = None
        self._certificate: Certificate | None = None
        self._kink_rise: float | None = None
        # For a warm start, in the user's variables: each step's ends, and its change in the Lagrangian's gradient.
        self.secants: deque[tuple[Array, Array, Array]] = deque(maxlen=KEPT_SECANTS)

    @property
    def step(self) -> Step:
        return self._step

    @property
    def users_hessian(self) -> Matrix:
        return users_hessian(self._step.hessian, self.current.factors)

    @property
    def is_at_kink(self) -> bool:
        return self._kink_rise is not None

    def resume(self, hessian: Array, path: Sequence[Array] = ()) -> None:
        """Go on from an earlier run, with its Hessian and the points that it passed."""
        self._step = fresh_step(self.model, self._observer, self.current, hessian=hessian)
        self._memory = Memory(self.current, path)

    def run(self) -> None:
        while self.exit is None:
            self._direction = self._certificate = None
            try:
                self._direction = self._step.direction(self.current)
                outcome = self._review(Pace.PROGRESSING) or self._advance()
            except Stall as stall:
                outcome = self._review(Pace.STALLED) or self._recover(stall)
            match outcome:
                case Grade():
                    self.grade = outcome
                    self._end(Exit.SOLVED)
                case Exit():
                    self._end(outcome)
                case _Remedied():
                    self._restart(*outcome)
                case Iterate():
                    self._move_to(outcome, Hessian.KEPT, by_step=True)

    def return_to_start(self, user_x: Array) -> None:
        """After a run that has found a solution: make its start the answer, if that is as good."""
        if self.grade not in (None, Grade.RULE) and (start := start_as_answer(self._situation(), user_x)):
            LOG.debug("the start is as good as the solution, and is returned")
            self.log.last = replace(self.log.last, iterate=start)
            self.grade = Grade.ACCEPTABLE if self.grade is Grade.OPTIMAL else self.grade

    def end_out_of_budget(self) -> None:
        """After `run` was broken off by `BudgetSpent`."""
        self._announce(is_last=True)
        self.exit = Exit.OUT_OF_BUDGET

    def _review(self, pace: Pace) -> Grade | _Remedied | None:
        """The iterate's grade, or where to go on from if a check objects to it. None if it is no solution."""
        model, options, current, own = self.model, self._options, self.current, self._direction
        if own is None:
            return None
        limit = hopeless_stationarity(options, pace) if self.steps < options.max_steps else math.inf
        measure = partial(certify, model, current, seen=self._memory.variation, limit=limit, kink_rise=self._kink_rise)
        certificate = measure(own)
        is_nearly_stationary = certificate.stationarity <= verdict_limit(options, certificate.is_differenced)
        # The first Hessian is a guess. If it is too flat, the step reaches far rows, and gives them multipliers.
        if not (self.steps or model.is_sparse) and is_nearly_stationary and own.norm > LONG_STEP:
            self._direction = nearby_direction(model, current, certificate.scale) or own
            if outcome := self._verdict(self._direction, measure(self._direction), pace):
                return outcome
            self._direction, self._certificate = own, certificate
            return None
        return self._verdict(own, certificate, pace)

    def _verdict(self, direction: Direction, certificate: Certificate, pace: Pace) -> Grade | _Remedied | None:
        model, options, scale, self._certificate = self.model, self._options, certificate.scale, certificate
        is_checked = model.has_objective and options.has_recoveries
        progress = partial(
            self._tracker.progress, self.current, direction, pace=pace, is_published=self._step.is_published
        )
        found = grade(certificate, options, progress(certificate))
        # Most iterates are so far from a solution that their violation has not even been measured.
        if is_checked and certificate.violation < math.inf and not model.is_phase_1:
            closed = on_active_rows(certificate, direction)
            then = progress(closed)
            # While the steps converge quickly, the next one closes in on the rows and gains digits too.
            is_due = found or then.pace >= Pace.STAGNANT or then.is_at_start or self.current.errors
            is_stationary = is_due and grade(closed, options, then) not in (None, Grade.RULE)
            if is_stationary and isinstance(
                objection := self._objection(policy.CHECKS_BEFORE_GRADE, direction), _Remedied
            ):
                return objection
        if found in (None, Grade.RULE):
            return found
        LOG.debug(
            "step %d graded %s: optimality %.3g, objective's scale %.3g", self.steps, found, certificate.error, scale
        )
        self._memory.reviews += 1
        checks = [check for check in policy.CHECKS if check.in_phase_1 or not model.is_phase_1]
        objection = self._objection(checks, direction) if is_checked else None
        return None if isinstance(objection, Finding) else objection or found

    def _objection(self, checks: Sequence[Check], direction: Direction) -> _Remedied | Finding | None:
        """Where the first remedy leads, or a finding that rules out a grade although no remedy has helped."""
        situation = self._situation()
        for check in checks:
            if not check.runs.includes(self.model) or (check.is_limited and self._memory.reviews > policy.MAX_REVIEWS):
                continue
            # A probe that only checks an answer must not lose it, so a check in which a function raises is skipped.
            with only_checking():
                finding = check.find(situation, direction)
                LOG.debug("check %s: %s", check.find.__name__, finding or "passed")
                if finding and (remedied := self._apply_first(policy.REMEDIES[finding.cause], situation, finding)):
                    return remedied
                if finding and finding.cause in policy.RULE_OUT_A_GRADE:
                    return finding
        return None

    def _advance(self) -> Iterate | Grade | Exit:
        assert self._direction is not None
        if not self._may_move():
            found = self._review(Pace.STAGNANT) if self._options.is_tighter_than_usual else None
            return found if isinstance(found, Grade) else self._limit_exit()
        return self._step.advance(self.current, self._direction)

    def _recover(self, stall: Stall) -> Grade | _Remedied | Exit:
        situation = self._situation()
        LOG.debug("step %d stalled at f = %.15g: %s", self.steps, self.current.objective, stall.exit.value)
        if self._stalls is None or self._stalls.is_over(situation):
            self._stalls = Stalls(situation, stall.exit)
        remedied = self._apply_first(self._stalls.untried, situation, Finding(Cause.STALL))
        return remedied or self._review(Pace.OUT_OF_RECOVERIES) or self._stalls.failure(self._situation())

    def _apply_first(self, remedies: Iterable[Remedy], situation: Situation, finding: Finding) -> _Remedied | None:
        return next(filter(None, (self._apply(remedy, situation, finding) for remedy in remedies)), None)

    def _apply(self, remedy: Remedy, situation: Situation, finding: Finding) -> _Remedied | None:
        """Ask a remedy, and take the gradients again under the setup that it calls for."""
        if not (remedy.runs.includes(self.model) and (restart := remedy.apply(situation, finding))):
            return None
        if restart.setup:
            model = restart.model or self.model
            if not (again := model.attempt(restart.setup, partial(model.recompute_gradients, restart.iterate))):
                LOG.debug("remedy %s failed: the gradients are not finite", remedy.apply.__name__)
                return None
            restart = restart._replace(iterate=again)
        LOG.debug("remedy %s: going on at f = %.15g", remedy.apply.__name__, restart.iterate.objective)
        return _Remedied(restart, remedy.hessian)

    def _restart(self, restart: Restart, hessian: Hessian) -> None:
        """A move counts as an iteration, like any other."""
        if not (restart.iterate.is_at_same_point(self.current) or self._may_move()):
            self._end(self._limit_exit())
            return
        self.model = restart.model or self.model
        self._stalls = None if restart.is_fresh_start else self._stalls
        self._move_to(restart.iterate, hessian, by_step=False)
        self._kink_rise = self._kink_rise if restart.kink_rise is None else restart.kink_rise

    def _may_move(self) -> bool:
        """Announce the iterate that is about to be left. Return False at the limit, or if an observer says stop."""
        is_at_limit = self.steps >= self._options.max_steps
        self._announce(is_last=is_at_limit)
        return not (is_at_limit or self.log.stopped)

    def _limit_exit(self) -> Exit:
        return Exit.STOPPED if self.log.stopped else Exit.ITERATION_LIMIT

    def _move_to(self, target: Iterate, hessian: Hessian, by_step: bool) -> None:
        model, old = self.model, self.current
        self._kink_rise = self._kink_rise if target.is_at_same_point(old) else None
        if model.is_at_goal(target):
            self.current, self.exit = target, Exit.GOAL_REACHED
            return
        if self._certificate and not model.is_phase_1:
            model.derivatives.objective_scale = self._certificate.scale
        if by_step and self._direction and not (model.is_sparse or target.errors):
            change = self._direction.gradient_change(old, target) / old.factors
            self.secants.append((old.user_x, target.user_x, change))
        new = self.current = with_measured_scales(model, without_needless_relaxation(model, target))
        is_costly = model.is_sparse or bool(old.errors and new.errors)
        is_kept = hessian is Hessian.KEPT or (hessian is Hessian.KEPT_IF_COSTLY and is_costly)
        if not is_kept or new.factors is not old.factors or (new.errors is not None and old.errors is None):
            is_scaled = hessian is Hessian.SCALED or new.factors is not target.factors
            self._step = fresh_step(model, self._observer, new, is_scaled)
        self._tracker.moved(old, new, self._certificate if by_step else None)
        if by_step or not new.is_at_same_point(old):
            self.steps += 1
            self._memory.moved_to(model, new)
            self._unbounded.note(new)
            if self._unbounded.is_unbounded(model, old, new):
                self._direction = self._certificate = None
                self._end(Exit.UNBOUNDED)

    def _end(self, exit: Exit) -> None:
        self._announce(is_last=True)
        is_failure = exit not in (Exit.SOLVED, Exit.ITERATION_LIMIT, Exit.STOPPED)
        self.exit = (
            Exit.UNBOUNDED if is_failure and self._unbounded.explains_failure(self.model, self.current) else exit
        )
        LOG.debug("the run ends after %d steps: %s", self.steps, self.exit.value)

    def _announce(self, is_last: bool) -> None:
        current, window_maximum = self.current, self._step.window_maximum(self.current)
        visit = Visit(self.steps, current, self._direction, self._certificate, window_maximum, is_last)
        self.log.enter(self.model, visit)

    def _situation(self) -> Situation:
        best = self.log.best.iterate if self.log.steps >= 0 else None
        state = self.current, self._direction, self._certificate, self.steps, self._step, self._memory
        return Situation(self.model, self._options, *state, best, self._quiet_run)

    def _quiet_run(self, start: Iterate) -> Iterate:
        """Where a plain run from that start ends. No observer is told, and it shares the limit on steps."""
        steps = self._options.max_steps - self.steps
        options = replace(self._options, method=Method.CORRECTED, max_steps=steps, has_recoveries=False)
        driver = Driver(self.model, start, options, Observer())
        driver.run()
        return driver.log.best.iterate
