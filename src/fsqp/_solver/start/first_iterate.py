"""From the first feasible point to the first iterate."""

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.evaluation.evaluator import Evaluator
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.interface.problem import Method, Problem
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import revised
from fsqp._solver.start.domain import bad_gradient, feasible_points_around, require_finite, require_sizes
from fsqp._solver.start.twins import join_twins


def first_iterate(model: Model, objective: Evaluator, x: Array, problem: Problem, method: Method) -> Iterate:
    first = _iterate_at(model, objective, x, problem, method)
    if first is None:
        fault = _fault(model, objective, x)
        others = (_iterate_at(model, objective, point, problem, method) for point in feasible_points_around(model, x))
        first = next(filter(None, others), None)
        if first is None:
            raise fault
    values, gradients = first.constraints[: model.inequalities], first.constraint_gradients[: model.inequalities]
    # At a feasible point, both twins are on their limits.
    errors = first.errors.constraints[: model.inequalities] if first.errors else None
    may_have_twins = values.size > 1 and (errors is not None or np.count_nonzero(values == 0) > 1)
    if may_have_twins and join_twins(model, first.x, values, gradients, errors):
        first = model.again(first) or first
    return revised(model, first)


def _iterate_at(model: Model, objective: Evaluator, x: Array, problem: Problem, method: Method) -> Iterate | None:
    objective.values(x)
    if objective.size is None:
        return None
    if problem.terms:
        model.objectives = Rows([objective], *problem.terms(objective.size))
    else:
        model.objectives = Rows.of_objective(objective, problem.absolute)
    if model.equalities and method is not Method.RESTORING and not model.twins:
        model.constraints = model.constraints.times(np.where(model.constraints.values(x) > 0, -1.0, 1.0))
    return model.iterate(x)


def _fault(model: Model, objective: Evaluator, x: Array) -> Exception:
    try:
        require_sizes([objective], x)
        require_finite(model.evaluators, x)
    except (TypeError, ValueError) as error:
        return error
    return bad_gradient(model, x)
