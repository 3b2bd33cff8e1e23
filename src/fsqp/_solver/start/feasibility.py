"""Phase 1: from a point of the region to one that also meets the nonlinear inequalities."""

from dataclasses import replace
from itertools import chain

import numpy as np

from fsqp._arrays import Array, largest, row_norms
from fsqp._solver.interface.observer import Observer
from fsqp._solver.interface.problem import Method, Options
from fsqp._solver.loop.driver import Driver
from fsqp._solver.loop.restarts import RADII, restart_points
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import GoalReached, Model
from fsqp._solver.model.scaling import revised
from fsqp._solver.start.twins import join_twins
from fsqp._solver.steps.newton import approach

# Phase 1 has steps of its own, so that even a low iteration limit ends at a feasible point.
MAX_STEPS = 200
STEP_TOLERANCE = 1e-8


def find_feasible(model: Model, x: Array, x0: Array, method: Method) -> tuple[Array, bool]:
    """A feasible point and True, or the least infeasible point found and False. The units may change on the way."""
    search, region = model.violation_model(), model.region
    options = Options(Method.RESTORING, MAX_STEPS + 2 * x.size, STEP_TOLERANCE, 0.0)
    centre = best = region.to_user(x)
    least = np.inf
    try:
        first = search.iterate(x)
        if first and _joins_twins(model, first):
            return _after_joining(model, first, x0, method)
        tested = first = first and revised(search, first)
        if first and method is not Method.RESTORING and not first.errors:
            driver = Driver(
                search, first, x0, replace(options, method=Method.MONOTONE, has_recoveries=False), Observer()
            )
            driver.run()
            first = driver.current
            best, least = first.user_x, first.objective
        # The violation may be stationary where it is not zero, so the search starts again from points around.
        others = (restart_points(region, region.from_user(centre), k, k + 1) for k in range(len(RADII)))
        for start in chain([first], map(search.iterate, chain.from_iterable(others))):
            if start and start is not tested and _joins_twins(model, start):
                return _after_joining(model, start, x0, method)
            end = _descend(search, start, x0, options)
            if end is not None and (violation := largest(search.objectives.values(end))) < least:
                best, least = region.to_user(end), violation
    except GoalReached as goal:
        return goal.x, True
    return region.from_user(best), False


def _joins_twins(model: Model, violation: Iterate) -> bool:
    errors = violation.errors.objectives if violation.errors else None
    return join_twins(model, violation.x, violation.objectives, violation.objective_gradients, errors)


def _after_joining(model: Model, violation: Iterate, x0: Array, method: Method) -> tuple[Array, bool]:
    x = violation.x
    is_feasible = not model.inequalities or largest(model.constraints.values(x)[: model.inequalities]) <= 0
    return (x, True) if is_feasible else find_feasible(model, x, x0, method)


def _descend(search: Model, first: Iterate | None, x0: Array, options: Options) -> Array | None:
    """Newton's steps, and where those fail the least largest violation. None if nothing is finite at the start."""
    near = approach(search, first)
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
    return (approach(search, search.iterate(driver.current.x)) or driver.current).x
