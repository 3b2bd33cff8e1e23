"""The course that the recorded runs took, and the point from which it is best to go on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import stacked
from fsqp._run.journal.answers import Answers
from fsqp._run.journal.table import Table
from fsqp._solver import Options, Problem, Trace

# Over a step of fewer probe lengths than this, differences show their own error and not the curvature.
CLEAR_STEP = 10.0


class Standing(NamedTuple):
    # The largest violation of a nonlinear inequality.
    excess: float
    # Infinite where the point is infeasible or the objective unknown.
    objective: float
    # That of the equalities, summed, and no less than its tolerance.
    violation: float

    def beats(self, other: "Standing") -> bool:
        """Equalities have no known price here, so a gain must not cost any of them."""
        return self[:2] < other[:2] and (self.violation <= other.violation or other.objective == np.inf)


class Course:
    def __init__(self, answers: Answers, problem: Problem, options: Options) -> None:
        self._problem, self._tolerance = problem, options.equality_tolerance
        self.tables = {
            id(source): Table(source, answers, problem, options.keep_feasible and source is problem.objective)
            for source in problem.sources
        }
        self._constraints = [self.tables[id(one.source)] for one in problem.constraints]
        self._objective = self.tables.get(id(problem.objective))
        self._all = self._constraints + ([self._objective] if self._objective else [])
        self.standings = {
            point: self._standing(point)
            for point in dict.fromkeys(point for _, _, point in answers)
            if self._all
            and point in self._all[0].values
            and all(point in table.values for table in self._constraints)
            and not any(point in table.probes for table in self._all)
        }
        self.stations = [point for point in self.standings if self._is_station(point)]
        # A run that passes this has all that the record is worth.
        self.landmark = self._best_of(self.stations)

    def best(self) -> bytes | None:
        """The best station, or a better point after the last one, whose gradients were cut off."""
        if (best := self.landmark) is None:
            return None
        points, station = list(self.standings), best
        for point in points[points.index(self.stations[-1]) + 1 :]:
            if self.standings[point].beats(self.standings[best]) and self._lie_apart(point, best, station):
                best = point
        return best

    def resumed(self) -> Problem:
        best = self.best()
        assert best is not None
        assert self.landmark is not None
        trail: list[bytes] = []
        for point in reversed(self.stations[: self.stations.index(self.landmark) + 1]):
            is_clear = not trail or self._lie_apart(point, trail[-1], point)
            if is_clear and not self.standings[point].excess:
                trail.append(point)
        return replace(self._problem, resume_at=np.frombuffer(best).copy(), trail=[*map(self._trace, trail[::-1])])

    def _best_of(self, points: list[bytes]) -> bytes | None:
        best = None
        # A run works its way to the equalities, so the latest point stands until an earlier one beats it.
        for point in reversed(points):
            if best is None or self.standings[point].beats(self.standings[best]):
                best = point
        return best

    def _is_station(self, point: bytes) -> bool:
        tables = self._constraints if self.standings[point].excess else self._all
        return all(point in table.gradients for table in tables)

    def _standing(self, point: bytes) -> Standing:
        excess = violation = 0.0
        for constraint, table in zip(self._problem.constraints, self._constraints, strict=True):
            lower, upper = map(np.array, constraint.limits(table.part_sizes))
            beyond = np.maximum(table.values[point] - upper, lower - table.values[point])
            excess = beyond[lower < upper].max(initial=excess)
            violation += beyond[lower == upper].sum()
        return Standing(excess, np.inf if excess else self._largest_objective(point), max(violation, self._tolerance))

    def _largest_objective(self, point: bytes) -> float:
        if self._objective is None:
            return 0.0
        if (outputs := self._objective.values.get(point)) is None:
            return np.inf
        if self._problem.terms:
            take, scale, offset = self._problem.terms(outputs.size)
            return float((scale * (outputs[take] - offset)).max())
        return float((np.abs(outputs) if self._problem.absolute else outputs).max())

    def _lie_apart(self, one: bytes, other: bytes, station: bytes) -> bool:
        """Whether two points lie apart by far more than the probes of the station."""
        step = np.abs(np.frombuffer(one) - np.frombuffer(other))
        return all((step > CLEAR_STEP * table.probe_lengths.get(station, 0.0)).any() for table in self._all)

    def _trace(self, point: bytes) -> Trace:
        x: Array = np.frombuffer(point)
        objectives = self._objective.gradients[point] if self._objective else np.zeros((1, x.size))
        rows = stacked([objectives[:0], *(one.gradients[point] for one in self._constraints)])
        return Trace(x, objectives, rows, self.standings[point].objective)
