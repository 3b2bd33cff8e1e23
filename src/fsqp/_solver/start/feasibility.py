"""Phase 1: from a point of the region to one that also meets the nonlinear inequalities."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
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
from fsqp._solver.start.nearest import Nearest
from fsqp._solver.steps.newton import approach

# Phase 1 has this many steps of its own, and two more for each variable, so that even a run with a low iteration
# limit ends at a feasible point.
MAX_STEPS = 200
STEP_TOLERANCE = 1e-8
# The nearest point is sought to this tolerance, which gives the values that can be reached to about five digits.
NEAREST_TOLERANCE = 1e-5
# If it is left with less than this part of the first level, that tolerance cannot tell it from a feasible one.
ALL_BUT_MET = 1e-3
# The search starts again from so many of the points that cast doubt on the nearest one.
COUNTEREXAMPLES = 2


class _Reports(Observer):
    """Tells the run's observer of each point of phase 1."""

    wants_counts = False

    def __init__(self, model: Model, observer: Observer, nearest: Nearest) -> None:
        self._model, self._observer, self._nearest, self._last = model, observer, nearest, b""

    def iteration(self, snapshot: Snapshot) -> bool:
        self._tell(snapshot.x, snapshot.objectives)
        return False

    def reached(self, iterate: Iterate) -> None:
        self._tell(iterate.user_x, iterate.objective_outputs)

    def _tell(self, x: Array, outputs: Array) -> None:
        if x.tobytes() != self._last:
            self._last, rows = x.tobytes(), self._model.constraints.first(self._model.inequalities)
            self._nearest.offer(x, outputs)
            self._observer.infeasible(x, largest(rows.signed(outputs)), self._model.constraint_evaluations)


class PhaseOneResult(NamedTuple):
    # In the scaling with which phase 1 has left the model. If it is not feasible, it is the nearest point, or after the
    # published search the least infeasible one.
    x: Array
    is_feasible: bool


class PhaseOne:
    """Minimises the largest violation until that is 0. The scaling may change on the way, and rows may be relaxed."""

    def __init__(self, model: Model, x: Array, method: Method, observer: Observer) -> None:
        self.nearest = Nearest(model, x)
        self._model, self._method, self._reports = model, method, _Reports(model, observer, self.nearest)
        self._search, self._start = model.violation_model(), model.region.to_user(x)
        self._options = Options(Method.CORRECTED, MAX_STEPS + 2 * model.region.lower.size, STEP_TOLERANCE, 0.0)

    def find_feasible(self) -> PhaseOneResult:
        search, region = self._search, self._model.region
        if first := search.iterate(region.from_user(self._start)):
            first = revised_at_start(search, first, self._method)
            self.nearest.weigh(first)
        if first and self._method is Method.CORRECTED:
            return self._keeping_limits(first)
        # The published search goes as far as the variables' scales allow, so it serves only where those are 1.
        if first and not first.errors and (first.factors == 1).all():
            first = self._run(
                search, first, replace(self._options, method=Method.MONOTONE, has_recoveries=False)
            ).current
        return self._least_violation(chain([first], self._starts_around()))

    def _keeping_limits(self, first: Iterate) -> PhaseOneResult:
        """Newton's steps, then the search for the nearest point. Searches from elsewhere follow if that is in doubt."""
        model, region, nearest = self._model, self._model.region, self.nearest
        if self._search.is_at_goal(near := self._by_newton(first)):
            return PhaseOneResult(near.x, is_feasible=True)
        options = replace(self._options, step_tolerance=NEAREST_TOLERANCE, equality_tolerance=model.tolerance)
        options.optimality_tolerance = NEAREST_TOLERANCE
        end = nearest.search(first, partial(self._run, options=options))
        if model.meets_inequalities(x := region.from_user(end)):
            return PhaseOneResult(x, is_feasible=True)
        is_close = nearest.level(model.constraints.values(x)) <= ALL_BUT_MET * nearest.level(first.objectives)
        doubts = [end] if is_close else nearest.counterexamples()
        LOG.debug("phase 1 has a nearest point, with %s against it", doubts and len(doubts))
        points = (doubts or [])[:COUNTEREXAMPLES] + [near.user_x] * (doubts != [] or not nearest.has_converged)
        starts = (self._search.iterate(region.from_user(point)) for point in points)
        found = self._least_violation(starts if doubts == [] else chain(starts, self._starts_around()))
        return found if found.is_feasible else PhaseOneResult(region.from_user(nearest.x), is_feasible=False)

    def _starts_around(self) -> Iterator[Iterate | None]:
        """The violation may be stationary where it is not zero, so the search starts again from points around."""
        region = self._model.region
        for k in range(len(RADII)):
            yield from map(self._search.iterate, restart_points(region, region.from_user(self._start), k, k + 1))

    def _least_violation(self, starts: Iterable[Iterate | None]) -> PhaseOneResult:
        best, least = self._start, np.inf
        for start in filter(None, starts):
            end = self._descend(start)
            LOG.debug("phase 1 went from a violation of %.3g to %.3g", start.objective, end.objective)
            if self._search.is_at_goal(end):
                return PhaseOneResult(end.x, is_feasible=True)
            if end.objective < least:
                best, least = end.user_x, end.objective
        return PhaseOneResult(self._model.region.from_user(best), is_feasible=False)

    def _descend(self, first: Iterate) -> Iterate:
        """Newton's steps, and where those fail, SQP steps on the largest violation."""
        search = self._search
        if search.is_at_goal(near := self._by_newton(first)):
            return near
        # A row in large units would otherwise block every step while seeming far from active.
        lengths = row_norms(near.objective_gradients)
        scaled = replace(search, objectives=search.objectives.times(1 / np.maximum(lengths, 1.0)))
        start = scaled.recompute_gradients(near)
        end = search.recompute_gradients(self._run(scaled, start, self._options).current if start else near)
        # Those steps approach a least violation of 0 but never reach it. Newton's step may land on it.
        return self._by_newton(end) if end else near

    def _run(self, search: Model, first: Iterate, options: Options) -> Driver:
        driver = Driver(search, first, options, self._reports)
        driver.run()
        return driver

    def _by_newton(self, first: Iterate) -> Iterate:
        """Where Newton's steps end within the tolerance but never inside, there is no interior: relax those rows."""
        model, search = self._model, self._search
        if search.is_at_goal(first):
            return first
        self._reports.reached(first)
        # An earlier answer may break rows without room by their relaxation. It then stays where it is.
        rows = Inequalities(model, first, in_phase_1=True)
        if (
            (amounts := rows.allowances_to_hold()) is not None
            and rows.relax_if_no_room(amounts)
            and model.meets_inequalities(first.x)
        ):
            return replace(first, objective=0.0)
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
