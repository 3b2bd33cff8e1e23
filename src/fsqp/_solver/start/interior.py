"""The start of a sparse run: both feasibility phases, and the first iterate."""

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._matrices import as_sparse, magnitudes, stacked
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.problem import Method, Problem
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import rescaled, with_measured_scales
from fsqp._solver.start.first_iterate import fault_at, iterate_at
from fsqp._solver.steps.interior.phase_one import FirstPoint, meet_inequalities

# The least scale is 1, unless the guess is this many times smaller or larger. One below the second stands for 0.
SMALL_UNIT, LEAST_UNIT = 1e-3, 1e-12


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
    if problem.typical is None:
        first = rescaled(model, first, _units(model, first))
    # An objective may be tiny at x0 by chance. Its own variation counts as large only where other units are small too.
    variation = float((abs(first.objective_gradients) @ first.scales).max()) if first.factors.min() < SMALL_UNIT else 1
    model.measure_scales(first, max(abs(first.objective), min(variation, 1.0)) or 1.0)
    return with_measured_scales(model, first, is_first=True)


def _units(model: Model, first: Iterate) -> Array:
    """The factor for the scale of each variable whose unit is far from 1. A measured scale is kept.

    As in a dense run, the guess is a variable's size, raised until it weighs as much as the rest of a row. A sparse row
    has few terms, which may all be tiny by chance, so the longest such guess among its rows counts.
    """
    x, matrix = first.x, model.region.matrix
    slopes = magnitudes(as_sparse(stacked([first.objective_gradients, first.constraint_gradients, matrix])))
    values = np.concatenate((first.objectives, first.constraints, matrix @ x))
    sizes = np.maximum(slopes @ np.abs(x), np.abs(values))
    entries, lengths = slopes.tocoo(), np.zeros(x.size)
    np.fmax.at(lengths, entries.col, np.where(entries.data > 0, sizes[entries.row] / entries.data, 0.0))
    is_small = (lengths > LEAST_UNIT * first.scales) & (lengths < SMALL_UNIT * first.scales)
    # A state that starts at 0, with a rate that is still near 0, has tiny rows too. So x0 must bear the guess out.
    is_small &= np.abs(model.region.from_user(model.region.hints)) > SMALL_UNIT * lengths
    large = np.where(np.abs(x) > 1 / SMALL_UNIT, np.abs(x), 1.0)
    return np.where(model.region.scaling.is_measured, first.scales, np.where(is_small, lengths, large))
