"""The course that the recorded runs took, and the point from which it is best to go on."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, all_finite, largest
from fsqp._matrices import Matrix, stacked, stored
from fsqp._run.journal.answers import Answers
from fsqp._run.journal.format import Evaluation, Iteration, Record
from fsqp._solver import Options, Problem, Source, Trace


class Merit(NamedTuple):
    """A point as the present limits judge it."""

    # The largest violation of a bound, a linear row or a nonlinear inequality.
    excess: float
    # Infinite where the point is infeasible or the objective unknown.
    objective: float
    # That of the nonlinear equalities, summed, and no less than its tolerance.
    violation: float

    def beats(self, other: "Merit") -> bool:
        """The equalities' multipliers are unknown here, so a gain must not add to their violation."""
        return self[:2] < other[:2] and (self.violation <= other.violation or other.objective == np.inf)


class Course:
    def __init__(self, records: Sequence[Record], problem: Problem, options: Options, has_all_iterates: bool) -> None:
        """Where iterates went unrecorded, as before version 3, every point at which all is known is a candidate."""
        self._problem, self._tolerance = problem, options.constraint_tolerance
        self._answers = Answers(records)
        self._iterations = [one for one in records if isinstance(one, Iteration)]
        early = () if has_all_iterates else takewhile(lambda one: isinstance(one, Evaluation), records)
        merits = {point: self.merit(point) for point in dict.fromkeys(one.x.tobytes() for one in early)}
        for one in self._iterations:
            # Rows that leave no room are relaxed, so an iterate may lie beyond them by the tolerance.
            merits[one.x.tobytes()] = self.merit(one.x.tobytes(), self._tolerance if one.is_feasible else 0.0)
        self.merits = {point: merit for point, merit in merits.items() if merit.excess < np.inf}
        last = self._iterations[-1] if self._iterations else None
        # A limit was tightened. The last iterate is then nearer to the new answer than an early one that meets it.
        self.is_cut_off = bool(last and last.is_feasible and 0 < merits[last.x.tobytes()].excess < np.inf)
        self.best = last.x.tobytes() if last and self.is_cut_off else self._best()

    def resumed(self, problem: Problem) -> Problem:
        """The problem with its start at the best point, and with the steps that led there."""
        assert self.best is not None
        differenced = {one.x.tobytes(): one.gradients for one in self._iterations if one.gradients}
        trail = []
        for point in self.merits:
            # After a change of limits, an iterate that breaks them still shows the curvature.
            objective = self._objective(point)
            if objective < np.inf and (gradients := differenced.get(point) or self._given_gradients(point)):
                trail.append(Trace(np.frombuffer(point), gradients[0], gradients[1], objective))
            if point == self.best:
                break
        return replace(problem, resume_at=np.frombuffer(self.best).copy(), trail=trail)

    def merit(self, point: bytes, allowed: float = 0.0) -> Merit:
        """An excess of at most ``allowed`` counts as none. It is infinite where a constraint has no value."""
        x, region = np.frombuffer(point), self._problem.region
        if x.size != region.lower.size:
            # The call of a Hessian, with the multipliers.
            return Merit(np.inf, np.inf, np.inf)
        excess, violation = max(largest(np.abs(x - region.clip(x))), region.violation(x)), 0.0
        for constraint in self._problem.constraints:
            if (found := self._outputs(constraint.source, point)) is None:
                return Merit(np.inf, np.inf, np.inf)
            lower, upper = map(np.array, constraint.limits(found[1]))
            beyond = np.nan_to_num(np.maximum(found[0] - upper, lower - found[0]), nan=np.inf, posinf=np.inf)
            excess = beyond[(lower < upper) & (np.isfinite(lower) | np.isfinite(upper))].max(initial=excess)
            violation += beyond[lower == upper].sum()
        if excess > allowed:
            return Merit(excess, np.inf, max(violation, self._tolerance))
        return Merit(0.0, self._objective(point), max(violation, self._tolerance))

    def _best(self) -> bytes | None:
        best = None
        # A run works its way to the equalities, so the latest point stands until an earlier one beats it.
        for point, merit in reversed(self.merits.items()):
            if best is None or merit.beats(self.merits[best]):
                best = point
        return best

    def _objective(self, point: bytes) -> float:
        problem = self._problem
        if problem.objective is None:
            return 0.0
        if (found := self._outputs(problem.objective, point)) is None:
            return np.inf
        levels = np.abs(found[0]) if problem.absolute else found[0]
        if problem.terms:
            take, scale, offset = problem.terms(levels.size)
            levels = scale * (found[0][take] - offset)
        return float(levels.max()) if np.isfinite(levels).all() else np.inf

    def _given_gradients(self, point: bytes) -> tuple[Matrix, Matrix] | None:
        """Those of the objective's outputs and of the constraints', if the user's own are all on record."""
        problem, n, blocks = self._problem, self._problem.x0.size, []
        for source in (problem.objective, *(one.source for one in problem.constraints)):
            if source is None:
                blocks.append(np.zeros((1, n)))
            elif source.gradient and (found := self._recorded(source.gradient.label, source, point)):
                if any(math.prod(one.shape) % n or not all_finite(stored(one)) for one in found):
                    return None
                blocks.append(stacked([one.reshape(-1, n) for one in found]))
            else:
                return None
        return blocks[0], stacked([np.zeros((0, n)), *blocks[1:]])

    def _recorded(self, label: str, source: Source, point: bytes) -> list[Matrix]:
        """What each of the source's calls gave, or nothing if one is missing."""
        keys = [(label, row, point) for row in ([None] if source.rows is None else source.rows.tolist())]
        return [self._answers[key] for key in keys] if all(key in self._answers for key in keys) else []

    def _outputs(self, source: Source, point: bytes) -> tuple[Array, tuple[int, ...]] | None:
        """The source's outputs and the sizes of its parts, if all are on record."""
        if not (found := self._recorded(source.function.label, source, point)):
            return None
        values = np.array(found).ravel()
        if values.size == 1 and np.isnan(values[0]):
            return None
        start = source.parts if source.parts > 1 else 0
        return values[start:], tuple(values[:start].astype(int).tolist()) or (values.size,)
