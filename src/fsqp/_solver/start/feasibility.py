"""Phase 1: from a point of the region to one that also meets the nonlinear inequalities."""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, largest, row_norms
from fsqp._log import LOG
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.problem import Method, Options
from fsqp._numerics.interface.snapshot import Snapshot
from fsqp._solver.loop.driver import Driver
from fsqp._solver.loop.restarts import RADII, restart_points
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.no_interior import Inequalities
from fsqp._solver.model.scaling import revised_at_start
from fsqp._solver.steps.newton import approach

# Phase 1 has this many steps of its own, and two more for each variable, so that even a run with a low iteration
# limit ends at a feasible point.
MAX_STEPS = 200
STEP_TOLERANCE = 1e-8


class _Reports(Observer):
    """Tells the run's observer of each point of phase 1."""

    wants_counts = False

    def __init__(self, model: Model, observer: Observer) -> None:
        self._model, self._observer, self._last = model, observer, b""

    def iteration(self, snapshot: Snapshot) -> bool:
        self._tell(snapshot.x, snapshot.objectives)
        return False

    def reached(self, iterate: Iterate) -> None:
        self._tell(iterate.user_x, iterate.objective_outputs)

    def _tell(self, x: Array, outputs: Array) -> None:
        if x.tobytes() != self._last:
            self._last, rows = x.tobytes(), self._model.constraints.first(self._model.inequalities)
            self._observer.infeasible(x, largest(rows.signed(outputs)), self._model.constraint_evaluations)


class PhaseOneResult(NamedTuple):
    # In the scaling with which phase 1 has left the model. If it is not feasible, it is the least infeasible point.
    x: Array
    is_feasible: bool


class PhaseOne:
    """Minimises the largest violation until that is 0. The scaling may change on the way, and rows may be relaxed."""

    def __init__(self, model: Model, method: Method, observer: Observer) -> None:
        self._model, self._method, self._reports = model, method, _Reports(model, observer)
        self._search = model.violation_model()
        self._options = Options(Method.CORRECTED, MAX_STEPS + 2 * model.region.lower.size, STEP_TOLERANCE, 0.0)

    def find_feasible(self, x: Array) -> PhaseOneResult:
        search, region = self._search, self._model.region
        centre = best = region.to_user(x)
        least = np.inf
        if first := search.iterate(x):
            first = revised_at_start(search, first, self._method)
        # The published search goes as far as the variables' scales allow, so it serves only where those are 1.
        if first and self._method is not Method.CORRECTED and not first.errors and (first.factors == 1).all():
            first = self._run(search, first, replace(self._options, method=Method.MONOTONE, has_recoveries=False))
        # The violation may be stationary where it is not zero, so the search starts again from points around.
        others = (restart_points(region, region.from_user(centre), k, k + 1) for k in range(len(RADII)))
        for start in filter(None, chain([first], map(search.iterate, chain.from_iterable(others)))):
            end = self._descend(start)
            LOG.debug("phase 1 went from a violation of %.3g to %.3g", start.objective, end.objective)
            if search.is_at_goal(end):
                return PhaseOneResult(end.x, is_feasible=True)
            if end.objective < least:
                best, least = end.user_x, end.objective
        return PhaseOneResult(region.from_user(best), is_feasible=False)

    def _descend(self, first: Iterate) -> Iterate:
        """Newton's steps, and where those fail, SQP steps on the largest violation."""
        search = self._search
        if search.is_at_goal(near := self._by_newton(first)):
            return near
        # A row in large units would otherwise block every step while seeming far from active.
        lengths = row_norms(near.objective_gradients)
        scaled = replace(search, objectives=search.objectives.times(1 / np.maximum(lengths, 1.0)))
        start = scaled.recompute_gradients(near)
        end = search.recompute_gradients(self._run(scaled, start, self._options) if start else near)
        # Those steps approach a least violation of 0 but never reach it. Newton's step may land on it.
        return self._by_newton(end) if end else near

    def _run(self, search: Model, first: Iterate, options: Options) -> Iterate:
        driver = Driver(search, first, options, self._reports)
        driver.run()
        return driver.current

    def _by_newton(self, first: Iterate) -> Iterate:
        """Where Newton's steps end within the tolerance but never inside, there is no interior: relax those rows."""
        model, search = self._model, self._search
        if search.is_at_goal(first):
            return first
        self._reports.reached(first)
        if search.is_at_goal(near := approach(search, first, self._reports.reached) or first):
            return near
        rows = Inequalities(model, near, in_phase_1=True)
        if (amounts := rows.allowances_to_hold()) is None:
            return near
        if rows.relax_if_no_room(amounts):
            relaxed = model.violation_model()
            if (inside := approach(relaxed, relaxed.recompute_gradients(near))) and relaxed.is_at_goal(inside):
                return inside
        # The normals do not show every lack of room: a row may have no slope where it holds.
        values = model.constraints.signed(near.objective_outputs)[: model.inequalities]
        model.relax(np.where(values > 0, amounts, 0.0))
        # Those amounts are above the violations, so all rows now hold.
        return replace(near, objective=0.0)
