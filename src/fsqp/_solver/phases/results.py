"""The one place where a `Result` is made: in the user's variables, with a message that fits what was found."""

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.evaluation.evaluator import Evaluator, count_calls
from fsqp._solver.evaluation.scaled_region import ScaledRegion
from fsqp._solver.interface.problem import Method, Options
from fsqp._solver.interface.result import Result
from fsqp._solver.interface.status import MESSAGES, STOPPED_BY_CALLBACK, UNBOUNDED, Status
from fsqp._solver.loop.driver import Driver
from fsqp._solver.loop.visit import Visit
from fsqp._solver.model.gradient_check import find_wrong_gradient
from fsqp._solver.model.kinks import find_kink
from fsqp._solver.model.model import Model
from fsqp._solver.start.domain import require_sizes
from fsqp._solver.start.linear_rows import LinearRows

_SIGNS_OF_A_WRONG_GRADIENT = (Status.LINE_SEARCH_FAILED, Status.NO_MOVEMENT, Status.EQUALITY_UNMET)


class Results:
    def __init__(
        self,
        region: ScaledRegion,
        objective: Evaluator,
        evaluators: list[Evaluator],
        linear: LinearRows | None,
        options: Options,
    ) -> None:
        self._region, self._objective, self._evaluators, self._linear, self._options = (
            region,
            objective,
            evaluators,
            linear,
            options,
        )

    def linear_conflict(self, x: Array) -> Result:
        result = self.infeasible(Status.LINEAR_INFEASIBLE, x)
        result.conflict = self._region.conflict(x)
        return result

    def infeasible(self, status: Status, x: Array) -> Result:
        # A lone NaN has not told how many outputs there are.
        require_sizes(self._evaluators, x)
        constraints = np.concatenate([evaluator.values(x) for evaluator in self._evaluators] or [x[:0]])
        objectives = None if self._options.keep_feasible else self._objective.values(x)
        return self._at(self._region.to_user(x), status, MESSAGES[status], objectives, constraints)

    def of_run(self, driver: Driver, model: Model) -> Result:
        status = driver.status
        wants_best = self._options.method is Method.RESTORING or status is Status.EQUALITY_UNMET
        stopped = driver.log.stopped and status is Status.ITERATION_LIMIT
        # A run that was stopped returns the point that its callback saw, unless the search may have risen to it.
        wants_best &= not stopped or model.objectives.size > 1
        visit = (
            driver.log.best
            if wants_best and status is not Status.SOLVED and not driver.is_unbounded
            else driver.log.last
        )
        iterate = visit.iterate
        message, has_wrong_gradient = _failure(status, model, visit)
        message = STOPPED_BY_CALLBACK if stopped else UNBOUNDED if driver.is_unbounded else message
        snapshot = visit.snapshot(model, with_derivatives=True, with_counts=False)
        result = self._at(snapshot.x, status, message, snapshot.objectives, snapshot.constraints)
        snapshot.linear, snapshot.counts = result.linear, result.counts
        result.steps, result.snapshot = driver.steps, snapshot
        result.hessian = self._region.users_hessian(driver.hessian)
        result.stopped, result.unbounded, result.has_wrong_gradient = stopped, driver.is_unbounded, has_wrong_gradient
        if model.derivatives.noise_model.is_noisy:
            leader = model.objectives.take[iterate.objectives.argmax()]
            result.noise = float(model.output_errors(model.objectives, iterate.objective_outputs)[leader])
            result.constraint_noise = model.output_errors(model.constraints, iterate.constraint_outputs)
            result.noise_note = _about_noise(result.noise, result.constraint_noise)
            result.message += f" {result.noise_note}"
        return result

    def _at(self, x: Array, status: Status, message: str, objectives: Array | None, constraints: Array) -> Result:
        region = self._region
        linear = self._linear.verified_values(x) if self._linear else region.row_values(region.from_user(x))
        sizes, counts = (
            [evaluator.part_sizes for evaluator in self._evaluators],
            count_calls(self._objective, self._evaluators),
        )
        return Result(status, message, x, objectives, constraints, linear, sizes, counts)


def _failure(status: Status, model: Model, visit: Visit) -> tuple[str, bool]:
    """The message, and whether it names a wrong gradient."""
    if status not in _SIGNS_OF_A_WRONG_GRADIENT:
        return MESSAGES[status], False
    if status is not Status.EQUALITY_UNMET and (kink := find_kink(model, visit.iterate)):
        return kink, False
    finding = find_wrong_gradient(model, visit.iterate)
    return (f"{MESSAGES[status]} {finding}", True) if finding else (MESSAGES[status], False)


def _about_noise(objective: float, constraints: Array) -> str:
    others = f", and up to {constraints.max():.1e} in the constraints" if constraints.size else ""
    return f"The noise is about {objective:.1e} in the objective{others}; x is only as precise as that allows."
