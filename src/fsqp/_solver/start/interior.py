"""The start of a sparse run: both feasibility phases, and the first iterate."""

from fsqp._arrays import Array, largest
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.problem import Method, Problem
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import with_measured_scales
from fsqp._solver.start.first_iterate import fault_at, iterate_at
from fsqp._solver.steps.interior.phase_one import FirstPoint, meet_inequalities


def find_interior(model: Model, x: Array, observer: Observer, is_warm: bool = False) -> FirstPoint:
    """A point strictly inside the nonlinear inequalities, or the nearest that keeps those which x meets.

    Rows that can be met but leave no room are relaxed.
    """

    def report(point: Array, rows: Array) -> None:
        if (violation := largest(rows[: model.inequalities])) > 0:
            observer.infeasible(model.region.to_user(point), violation, model.constraint_evaluations)

    found = meet_inequalities(model, x, report, is_warm)
    if found.relaxations is not None and found.relaxations.any():
        model.relax(found.relaxations)
    return found


def first_interior_iterate(model: Model, objective: Evaluator, x: Array, problem: Problem) -> Iterate:
    first = iterate_at(model, objective, x, problem, Method.CORRECTED)
    if first is None:
        raise fault_at(model, objective, x)
    model.measure_scales(first, max(abs(first.objective), 1.0))
    return with_measured_scales(model, first, is_first=True)
