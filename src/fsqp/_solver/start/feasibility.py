"""Phase 1: from a point of the region to one that also meets the nonlinear inequalities."""

from dataclasses import replace
from itertools import chain

import numpy as np

from fsqp._arrays import Array, largest, row_norms
from fsqp._solver.evaluation.model import GoalReached, Model
from fsqp._solver.interface.observer import Observer
from fsqp._solver.interface.problem import Method, Options
from fsqp._solver.loop.driver import Driver
from fsqp._solver.loop.restarts import RADII, restart_points
from fsqp._solver.steps.newton import approach

# Phase 1 has steps of its own, so that even a low iteration limit ends at a feasible point.
MAX_STEPS = 200
STEP_TOLERANCE = 1e-8


def find_feasible(model: Model, x: Array, x0: Array, method: Method) -> tuple[Array, bool]:
    """A feasible point and True, or the least infeasible point found and False."""
    search = model.violation_model()
    options = Options(Method.RESTORING, MAX_STEPS + 2 * x.size, STEP_TOLERANCE, 0.0)
    best, least = x, np.inf
    try:
        if method is not Method.RESTORING and (first := search.iterate(x)):
            driver = Driver(search, first, x0, replace(options, method=Method.MONOTONE, has_remedies=False), Observer())
            driver.run()
            best, least = driver.current.x, driver.current.objective
        # The violation may be stationary where it is not zero, so the search starts again from points around.
        for start in chain([best], restart_points(model.region, x, 0, len(RADII))):
            end = _descend(search, start, x0, options)
            if end is not None and (violation := largest(search.objectives.values(end))) < least:
                best, least = end, violation
    except GoalReached as goal:
        return goal.x, True
    return best, False


def _descend(search: Model, x: Array, x0: Array, options: Options) -> Array | None:
    """Newton's steps, and where those fail the least largest violation. None if nothing is finite at x."""
    near = approach(search, x)
    if near is None:
        return None
    # A row in large units would otherwise block every step while seeming far from active.
    lengths = row_norms(near.objective_gradients)
    scaled = replace(search, objectives=search.objectives.times(1 / np.maximum(lengths, 1.0)))
    first = scaled.iterate(near.x)
    if first is None:
        return near.x
    driver = Driver(scaled, first, x0, options, Observer())
    driver.run()
    # With no interior, the least violation is approached but never reached; Newton's step may land on it.
    return (approach(search, driver.current.x) or driver.current).x
