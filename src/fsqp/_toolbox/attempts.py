"""The run, and the further ones that decide whether a failure is one: scripts only look at the exit flag."""

from dataclasses import replace

import numpy as np

from fsqp._arrays import Array
from fsqp._run import Door, History, run
from fsqp._solver import Options, Result, Status
from fsqp._toolbox.choices import USUAL_TOLERANCE
from fsqp._toolbox.monitor import Monitor, Stop
from fsqp._toolbox.task import Task

# After a stall the run starts again this far to each side, relative to the variables' sizes.
_ASIDE = 0.01
# A point that is lower by this part of the objective's size shows that the stall was at no minimum.
_REAL_GAIN = 1e-5
_ROUNDS = 3


class Attempts:
    def __init__(self, task: Task, monitor: Monitor, door: Door) -> None:
        self._task, self._monitor, self._door = task, monitor, door
        self._options = task.choices.options
        # How far above 0 the entries of c may be.
        self._allowance = 0.0
        self.history = History()
        # Whether the result meets only the usual tolerances, and not the user's tighter ones.
        self.is_eased = False
        # Whether it is a stall that a run from nearby came back to, and that none improved on.
        self.may_be_minimum = False

    def best(self) -> Result:
        result, self.history = run(self._task.problem(), self._options, self._task.choices.settings, self._door)
        if result.status is Status.BAD_INPUT:
            raise ValueError(result.message)
        self._monitor.count(result)
        if self._may_have_asked_too_much(result):
            result = self._eased(result)
        for _ in range(_ROUNDS):
            if not _is_stall(result) or self._monitor.stop or (lower := self._lower_nearby(result)) is None:
                break
            result = lower
        return result

    def _may_have_asked_too_much(self, result: Result) -> bool:
        """Tolerances may be out of reach. Or c <= 0 may hold only to rounding, as where two rows make an equality."""
        options = self._options
        if result.status in (Status.SOLVED, Status.LINEAR_INFEASIBLE) or result.unbounded:
            return False
        if result.status is Status.NONLINEAR_INFEASIBLE:
            excess = result.constraints[: self._task.sizes(result)[0]].max(initial=0.0)
            return not options.keep_feasible and 0 < excess <= max(options.equality_tolerance, USUAL_TOLERANCE)
        return self._monitor.stop in (None, Stop.EVALUATIONS) and _eased(options) != options

    def _eased(self, first: Result) -> Result:
        options = _eased(self._options)
        self.is_eased, self._options = options != self._options, options
        if first.status is Status.NONLINEAR_INFEASIBLE:
            self._allowance = options.equality_tolerance
        result, history = self._run_from(first.x)
        self.history += history[bool(self.history) :]
        if not (first.hessian is None or result.steps):
            result.hessian = first.hessian
        return result

    def _lower_nearby(self, stall: Result) -> Result | None:
        """A kink stops the method whether or not it is a minimum. If it is none, one side or the other leads lower."""
        sizes = np.maximum(np.abs(stall.x), np.abs(self._task.arguments.x0))
        # Unequal parts, so that the move is unlikely to be at right angles to a valley.
        move = _ASIDE * np.where(sizes > 0, sizes, 1.0) * np.sin(np.arange(1, sizes.size + 1) ** 2)
        level = self._level(stall)
        margin = _REAL_GAIN * max(abs(level), min(abs(self.history[0].fun), 1.0))
        self._monitor.is_quiet, has_come_back = True, False
        for start in (stall.x + move, stall.x - move):
            try:
                result, history = self._run_from(start)
            except (TypeError, ValueError):
                # The functions need have no value there.
                if self._monitor.has_iterate:
                    raise
                continue
            if self._level(result) < level - margin:
                self.history.append(history[-1])
                return result
            has_come_back |= self._level(result) <= level + margin
        self.may_be_minimum = has_come_back and not self._monitor.stop
        return None

    def _level(self, result: Result) -> float:
        snapshot = result.snapshot
        return snapshot.objective if snapshot and snapshot.violation <= self._options.equality_tolerance else np.inf

    def _run_from(self, x: Array) -> tuple[Result, History]:
        monitor = self._monitor
        steps = 0 if monitor.stop else max(self._options.max_steps - monitor.steps, 0)
        options = replace(self._options, max_steps=steps, check_gradients=False)
        problem = replace(self._task.problem(self._allowance), resume_at=x)
        # A journal is the record of one run.
        result, history = run(problem, options, replace(self._task.choices.settings, journal=None), self._door)
        monitor.count(result)
        return result, history


def _eased(options: Options) -> Options:
    return replace(
        options,
        step_tolerance=max(options.step_tolerance, USUAL_TOLERANCE),
        optimality_tolerance=max(options.optimality_tolerance, USUAL_TOLERANCE),
        equality_tolerance=max(options.equality_tolerance, USUAL_TOLERANCE),
    )


def _is_stall(result: Result) -> bool:
    has_reason = result.unbounded or result.has_wrong_gradient
    return result.status in (Status.LINE_SEARCH_FAILED, Status.NO_MOVEMENT) and not has_reason
