"""The one place where a `Result` is made: in the user's variables, with a message that fits what was found."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fsqp._arrays import Array, all_finite, largest
from fsqp._matrices import Matrix, is_sparse
from fsqp._numerics.evaluation.evaluator import Evaluator, count_calls
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.interface.budget import BudgetSpent
from fsqp._numerics.interface.checking import only_checking
from fsqp._numerics.interface.problem import Method, Options
from fsqp._numerics.interface.result import Result
from fsqp._numerics.interface.snapshot import Snapshot
from fsqp._numerics.interface.status import AT_KINK, MESSAGES, NEAREST, UNCONFIRMED_KINK, Exit
from fsqp._solver.loop.driver import Driver
from fsqp._solver.model.gradient_check import find_wrong_gradient
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.kinks import find_kink
from fsqp._solver.model.model import Model
from fsqp._solver.start.domain import require_sizes
from fsqp._solver.start.linear_rows import LinearRows

_SIGNS_OF_A_WRONG_GRADIENT = (Exit.LINE_SEARCH_FAILED, Exit.NO_MOVEMENT, Exit.EQUALITY_UNMET, Exit.FEASIBILITY_STALLED)


class Results:
    def __init__(
        self, objective: Evaluator, evaluators: list[Evaluator], linear: LinearRows | None, options: Options
    ) -> None:
        self._region, self._objective, self._evaluators = objective.region, objective, evaluators
        self._linear, self._options = linear, options

    def linear_conflict(self, x: Array) -> Result:
        result = self._infeasible(Exit.LINEAR_INFEASIBLE, x)
        result.conflict = None if is_sparse(self._region.matrix) else self._region.conflict(x)
        return self._naming_fixed(result, self._region.violation(x))

    def nonlinear_infeasible(self, model: Model, x: Array, is_nearest: bool) -> Result:
        result = self._infeasible(Exit.NONLINEAR_INFEASIBLE, x)
        result.is_nearest, result.message = is_nearest, NEAREST if is_nearest else result.message
        return self._naming_fixed(result, largest(model.constraints.signed(result.constraints)[: model.inequalities]))

    def stalled_search(self, x: Array) -> Result:
        return self._infeasible(Exit.FEASIBILITY_STALLED, x)

    def before_first_iterate(self, x: Array, is_feasible: bool) -> Result:
        """For a run that its budget has ended. ``x`` is the user's, and a function has been called there before."""
        return self._unsolved(Exit.OUT_OF_BUDGET, self._region.from_user(x), is_feasible)

    def _infeasible(self, exit: Exit, x: Array) -> Result:
        result = self._unsolved(exit, x, is_feasible=False)
        result.message = MESSAGES[exit]
        return result

    def _unsolved(self, exit: Exit, x: Array, is_feasible: bool) -> Result:
        # A lone NaN has not told how many outputs there are.
        with suppress(BudgetSpent):
            require_sizes(self._evaluators, x)
        constraints = np.concatenate([values_if_allowed(one, x) for one in self._evaluators] or [x[:0]])
        may_call = is_feasible or not self._options.keep_feasible
        objectives = values_if_allowed(self._objective, x) if may_call else x[:0]
        result = self._at(self._region.to_user(x), exit, "", objectives if objectives.size else None, constraints)
        result.is_feasible = is_feasible
        return result

    def of_run(self, driver: Driver) -> Result:
        model, exit = driver.model, driver.exit
        assert exit is not None
        wants_best = self._options.method is Method.CORRECTED or exit in (Exit.EQUALITY_UNMET, Exit.OUT_OF_BUDGET)
        # A run that was stopped returns the point that its callback saw, unless the search may have risen to it.
        wants_best &= exit is not Exit.STOPPED or model.objectives.size > 1
        wants_best &= exit not in (Exit.SOLVED, Exit.UNBOUNDED)
        visit = driver.log.best if wants_best else driver.log.last
        message, has_wrong_gradient = _diagnosis(exit, model, visit.iterate)
        snapshot = visit.snapshot(model, with_derivatives=True, with_counts=False)
        if exit is Exit.OUT_OF_BUDGET:
            snapshot = self._or_later_point(model, snapshot)
        result = self._at(snapshot.x, exit, message, snapshot.objectives, snapshot.constraints)
        snapshot.linear, snapshot.counts = result.linear, result.counts
        result.steps, result.snapshot, result.hessian = driver.steps, snapshot, driver.users_hessian
        result.has_wrong_gradient = has_wrong_gradient
        result.grade, result.is_at_kink = driver.grade, driver.is_at_kink
        result.optimality = float(visit.certificate.error) if visit.certificate and snapshot.derivatives else np.nan
        notes = [AT_KINK] if result.is_at_kink else []
        notes += _note_noise(result, model, visit.iterate)
        result.relaxation = _relaxed_amounts(model, result.constraints.size)
        result.note = " ".join(notes)
        result.message = " ".join([result.message, *notes]).strip()
        return self._naming_fixed(result, visit.iterate.violation) if exit is Exit.EQUALITY_UNMET else result

    def _or_later_point(self, model: Model, best: Snapshot) -> Snapshot:
        """A step may have reached a better point, whose gradients the budget has cut off."""
        for x in self._objective.recent_points():
            if not all(evaluator.is_known(x).all() for evaluator in model.evaluators) or self._region.violation(x):
                continue
            outputs = model.objectives.outputs(x), model.constraints.outputs(x)
            objective, rows = largest(model.objectives.signed(outputs[0])), model.constraints.signed(outputs[1])
            is_feasible = all_finite(rows) and model.meets_inequalities(x)
            violation = model.violation(rows)
            if (
                is_feasible
                and -np.inf < objective < best.objective
                and violation <= max(best.violation, model.tolerance)
            ):
                best = replace(
                    best,
                    x=self._region.to_user(x),
                    objective=objective,
                    violation=violation,
                    objectives=outputs[0],
                    constraints=outputs[1],
                    step_norm=np.nan,
                    gradient_norm=np.nan,
                    derivatives=None,
                )
        return best

    def _naming_fixed(self, result: Result, violation: float) -> Result:
        """No other start can help where the bounds allow only one point."""
        if (self._region.lower == self._region.upper).all():
            result.message = (
                f"All variables are fixed by their bounds, and there a constraint is violated by {violation:.3g}."
            )
        return result

    def _at(self, x: Array, exit: Exit, message: str, objectives: Array | None, constraints: Array) -> Result:
        region = self._region
        linear = region.row_values(region.from_user(x))
        if self._linear:
            with suppress(BudgetSpent):
                linear = self._linear.verified_values(x)
        sizes, counts = (
            [evaluator.part_sizes for evaluator in self._evaluators],
            count_calls(self._objective, self._evaluators),
        )
        return Result(exit, message, x, objectives, constraints, linear, sizes, counts, region.users.matrix)


def values_if_allowed(evaluator: Evaluator, x: Array) -> Array:
    """NaN for those that are not known yet, if the runner refuses the call."""
    with suppress(BudgetSpent):
        return evaluator.values(x)
    return evaluator.known_values(x)


def _diagnosis(exit: Exit, model: Model, iterate: Iterate) -> tuple[str, bool]:
    """The message, and whether it names a wrong gradient. A probe that fails only leaves the cause unnamed."""
    if exit in _SIGNS_OF_A_WRONG_GRADIENT:
        with suppress(BudgetSpent):
            if exit not in (Exit.EQUALITY_UNMET, Exit.FEASIBILITY_STALLED) and (kink := find_kink(model, iterate)):
                return UNCONFIRMED_KINK.format(kink), False
            with only_checking():
                if finding := find_wrong_gradient(model, iterate):
                    return f"{MESSAGES[exit]} {finding}", True
    return MESSAGES.get(exit, ""), False


def _note_noise(result: Result, model: Model, iterate: Iterate) -> list[str]:
    """Enter any noise beyond rounding in the result, and return the sentence about it."""
    if not model.derivatives.is_noisy:
        return []
    of_objectives = _noise(model, iterate, model.objectives, iterate.objective_outputs, iterate.objective_gradients)
    objective = result.noise = float(of_objectives[model.objectives.take[iterate.objectives.argmax()]])
    constraints = _noise(model, iterate, model.constraints, iterate.constraint_outputs, iterate.constraint_gradients)
    result.constraint_noise = constraints
    if not (objective or constraints.any()):
        return []
    parts = [f"about {objective:.1e} in the objective"] * bool(objective)
    parts += [f"up to {constraints.max():.1e} in the constraints"] if constraints.any() else []
    return [f"The noise is {', and '.join(parts)}; x is only as precise as that allows."]


def _noise(model: Model, iterate: Iterate, rows: Rows, outputs: Array, gradients: Matrix) -> Array:
    """Each output's error, or 0 where the rounding of double precision explains it."""
    noise_model = model.derivatives.noise_model
    errors = rows.of_each(noise_model.reported_errors, outputs)
    if not noise_model.is_stated:
        errors[rows.take[errors[rows.take] * np.abs(rows.sign) <= iterate.rounding(gradients)]] = 0.0
    return errors


def _relaxed_amounts(model: Model, outputs: int) -> Array | None:
    if model.relaxation is None:
        return None
    amounts = np.zeros(outputs)
    np.maximum.at(amounts, model.constraints.take[: model.inequalities], model.relaxation.amounts)
    return amounts
