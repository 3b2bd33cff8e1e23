"""From the first feasible point to the first iterate."""

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.interface.problem import Method, Problem
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.no_interior import Inequalities
from fsqp._solver.model.scaling import revised_at_start
from fsqp._solver.start.domain import bad_gradient, feasible_points_around, require_finite, require_sizes


def first_iterate(model: Model, objective: Evaluator, x: Array, problem: Problem, method: Method) -> Iterate:
    first = iterate_at(model, objective, x, problem, method)
    if first is None:
        fault = fault_at(model, objective, x)
        others = (iterate_at(model, objective, point, problem, method) for point in feasible_points_around(model, x))
        first = next(filter(None, others), None)
        if first is None:
            raise fault
    first = revised_at_start(model, first, method)
    if model.inequalities:
        rows = Inequalities(model, first)
        if rows.relax_if_no_room(rows.allowances()):
            return model.recompute_gradients(first) or first
    return first


def iterate_at(model: Model, objective: Evaluator, x: Array, problem: Problem, method: Method) -> Iterate | None:
    objective.values(x)
    if objective.size is None:
        return None
    if problem.terms:
        model.objectives = Rows([objective], *problem.terms(objective.size))
    else:
        model.objectives = Rows.of_objective(objective, problem.absolute)
    if model.equalities and method is not Method.CORRECTED and not model.relaxation:
        # The published steps keep each equality on the side where it starts.
        model.constraints = model.constraints.times(np.where(model.constraints.values(x) > 0, -1.0, 1.0))
    return model.iterate(x)


def fault_at(model: Model, objective: Evaluator, x: Array) -> Exception:
    try:
        require_sizes([objective], x)
        require_finite(model.evaluators, x)
    except (TypeError, ValueError) as error:
        return error
    return bad_gradient(model, x)
