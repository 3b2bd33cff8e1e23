"""From an engine's candidates for a convex program to a checked verdict.

An engine's tolerances are relative to the size of x and of the limits. So far limits are left out until they prove to
be needed, and a point that is not exact becomes the origin for another run, as in iterative refinement.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, Mask, all_finite
from fsqp._matrices import as_sparse, stacked
from fsqp._toolbox.results.answer import limit_message
from fsqp._toolbox.solving.programs.optimality import Judge, Quality
from fsqp._toolbox.solving.programs.program import LimitReached, Limits, Point, Program
from fsqp._toolbox.solving.programs.scaling import Scaling, equilibrated, reaches, within
from fsqp._toolbox.table import Outcome

SOLVED = "The minimum was found, and it meets the constraints."
INFEASIBLE = "No x meets all the constraints."
UNBOUNDED = "The objective falls without limit. A bound may be missing."
UNCONFIRMED = "No answer passed the check of the constraints and of optimality. The problem may be badly scaled."
UNDECIDED = (
    "x is so large that rounding hides the slope of the objective, so double precision cannot confirm a minimum. "
    "If a huge bound stands for none, use Inf."
)
UNDECIDED_ROWS = (
    "The constraints seem to conflict, and hold only where x is so large that rounding hides that. Double precision "
    "cannot decide. If a huge bound stands for none, use Inf."
)
# A run from a point takes this part of |x| as its unit. Its tolerance of 1e-10 is then the rounding of x.
_ZOOM = 1e-5
# Keeps that run from following the rounding of the gradient along directions in which H is singular.
_RIDGE = 1e-8
_ROUNDS = 3
# With this much rounding in the gradient, relative to its slopes, an endless descent could be hidden; or any descent.
_HIDES_RAY, _HIDES_ALL = 1e-10, 1e-4

# From a program, its equilibration and the size of x if that is known, to points with the most promising first. A None
# ends each attempt.
Engine = Callable[[Program, Scaling, float | None, Limits], Iterator[Point | None]]


class Finding(NamedTuple):
    outcome: Outcome
    message: str
    # The minimum, or else the best point that was seen.
    point: Point


class _Ended(Exception):
    """The arguments are the outcome and its message."""


class _SlightConflict(Exception):
    """The rows conflict by less than the tolerance. The argument is an x that their limits should be moved to admit."""


def minimum(program: Program, engine: Engine, limits: Limits, tolerance: float, may_be_unbounded: bool) -> Finding:
    # An engine that fails may return numbers that overflow in the tests.
    with np.errstate(all="ignore"):
        try:
            return _Refinement(program, engine, limits, tolerance, may_be_unbounded).finding()
        except _SlightConflict as conflict:
            reached = program.rows @ conflict.args[0]
            right = np.where(program.is_equality, reached, np.maximum(reached, program.right))
            return _Refinement(
                replace(program, right=right), engine, limits, tolerance, may_be_unbounded, True
            ).finding()


def _least_violation(program: Program, limits: Limits, tolerance: float) -> tuple[Array, bool, bool]:
    """The point that breaks the rows least, whether that proves them infeasible, and whether it suggests so.

    It solves a linear program, which is checked like any other. The multipliers are then the proof (Farkas's lemma).
    A violation within the rounding of the point's terms still suggests a conflict, if it exceeds the tolerance and
    the rounding of the limits.
    """
    from scipy.sparse import hstack

    from fsqp._toolbox.solving.programs import highs

    units, n, count = equilibrated(program), program.f.size, program.inequalities
    unit = units.applied(program)
    rows, right = stacked([unit.rows, -unit.rows[count:]]), np.concatenate((unit.right, -unit.right[count:]))
    rows = hstack([as_sparse(rows), as_sparse(-np.ones((right.size, 1)))], format="csr")
    lower, upper = np.append(unit.lower, 0.0), np.append(unit.upper, np.inf)
    elastic = Program(None, np.append(np.zeros(n), 1.0), rows, right, right.size, lower, upper)
    found = _Refinement(elastic, highs.candidates, limits, 1e-10, False, is_known_feasible=True).finding()
    x, y = found.point.x, found.point.y
    violation, rounding = x[n] if found.outcome is Outcome.SOLVED else 0.0, elastic.row_sums.rounding
    is_suggested = violation > tolerance + y @ rounding(0 * x, right)
    return x[:n] * units.columns, bool(violation > y @ rounding(x, right)), bool(is_suggested)


class _Refinement:
    def __init__(
        self,
        program: Program,
        engine: Engine,
        limits: Limits,
        tolerance: float,
        may_be_unbounded: bool,
        is_known_feasible: bool = False,
    ) -> None:
        self._program, self._engine, self._limits, self._may_be_unbounded = program, engine, limits, may_be_unbounded
        self._units, self._tolerance = equilibrated(program), tolerance
        self._judge = Judge(program, self._units, tolerance)
        self._is_feasible = is_known_feasible or not program.right.size
        self._best = program.cleaned(Point(np.zeros(program.f.size), np.zeros(program.right.size)))
        self._quality, self._violation = Quality.INFEASIBLE, np.inf
        self._iterations, self._reason = 0, UNCONFIRMED
        # Beyond this size of x, rounding would hide a conflict of the rows that was seen nearer the origin.
        self._trusted_size = np.inf

    def finding(self) -> Finding:
        try:
            self._run_from(np.zeros(self._program.f.size), self._program)
            for _ in range(_ROUNDS):
                centre = self._best.x
                if size := _ZOOM * self._size(centre):
                    local = self._program.centred_at(centre)
                    self._run_from(centre, local.with_ridge(_RIDGE), [(size / _ZOOM, size)])
                    self._run_from(centre, local)
                if self._best.x is centre or self._quality is Quality.NEAR:
                    break
            outcome, message = Outcome.UNFINISHED, self._reason
        except LimitReached as limit:
            outcome, message = Outcome.UNFINISHED, limit_message(limit.args[0])
        except _Ended as ended:
            outcome, message = ended.args
        if outcome is Outcome.UNFINISHED and self._quality is Quality.NEAR:
            outcome, message = Outcome.SOLVED, SOLVED
        return Finding(outcome, message, self._best._replace(iterations=self._iterations))

    def _size(self, x: Array) -> float:
        return float(np.abs(x / self._units.columns).max())

    def _run_from(self, centre: Array, local: Program, stages: list[tuple[float, float | None]] | None = None) -> None:
        for reach, size in stages or reaches(local, self._units):
            if self._is_enough(centre, local, *within(local, self._units, reach), size):
                return

    def _is_enough(self, centre: Array, local: Program, part: Program, is_kept: Mask, size: float | None) -> bool:
        """Try the engine on a part of the centred program. False means that more of the limits may be needed."""
        units = self._units._replace(rows=self._units.rows[is_kept])
        # The rounding in a centred program could pass for a conflict, or for a slope.
        is_original = local is self._program
        check_rows = cache(lambda: self._require_feasible(part) if is_original else None)
        has_ray = cache(lambda: self._has_ray(replace(part, f=self._program.f), units, part is local, check_rows))
        quality, iterations, is_outside, has_point = Quality.INFEASIBLE, self._iterations, False, False
        for found in self._engine(part, units, size, self._limits):
            if found is None:
                check_rows()
                if is_outside or has_ray():
                    return False
                if quality is Quality.NEAR:
                    return True
                iterations = self._iterations
            elif all_finite(found.x):
                self._iterations = iterations + found.iterations
                move, y = np.clip(found.x, part.lower, part.upper), np.zeros(is_kept.size)
                y[is_kept] = found.y
                is_outside, has_point = part is not local and _is_outside(local, move, is_kept), True
                bounds = self._program.lower, self._program.upper
                x = np.select([move <= local.lower, move >= local.upper], bounds, centre + move)
                point = self._program.cleaned(found._replace(x=x, y=y))
                quality = max(quality, self._consider(point, has_ray))
        return has_point

    def _consider(self, point: Point, has_ray: Callable[[], bool] = lambda: False) -> Quality:
        """Keep the point if it is the best so far, and end the run if it is exact."""
        program, quality = self._program, self._judge.quality(point)
        if quality >= Quality.FEASIBLE and self._hides_conflict(point.x):
            quality, self._reason = Quality.INFEASIBLE, UNDECIDED_ROWS
        if quality >= Quality.FEASIBLE and not self._is_feasible:
            self._is_feasible = quality is Quality.EXACT or self._judge.holds_to_rounding(point.x)
        if quality >= Quality.NEAR:
            rounding = self._judge.rounding_over_slope(point.x)
            if rounding > _HIDES_ALL:
                quality, self._reason = Quality.FEASIBLE, UNDECIDED
            elif (quality is Quality.NEAR or rounding > _HIDES_RAY) and has_ray():
                quality = Quality.FEASIBLE
        violation, best = (program.excess(point.x) * self._units.rows).max(initial=0.0), self._best.x
        if quality is self._quality is Quality.FEASIBLE:
            # Unlike the difference of the two values, this does not cancel far from the origin.
            is_better = float((program.gradient(point.x) + program.gradient(best)) @ (point.x - best)) < 0
        else:
            is_better = (quality, -violation) > (self._quality, -self._violation)
        if is_better:
            self._best, self._quality, self._violation = point, quality, violation
        if quality is Quality.EXACT:
            raise _Ended(Outcome.SOLVED, SOLVED)
        return quality

    def _hides_conflict(self, x: Array) -> bool:
        """Against a suggested conflict, x counts only if it is not much further out, and breaks no row."""
        if self._trusted_size == np.inf:
            return False
        return self._size(x) > self._trusted_size or not self._judge.holds_to_rounding(x)

    def _require_feasible(self, part: Program) -> None:
        if self._is_feasible or not part.right.size:
            return
        limits = self._limits._replace(iterations=2**62)
        x, is_infeasible, may_be_infeasible = _least_violation(part, limits, self._tolerance)
        if may_be_infeasible and not is_infeasible:
            self._trusted_size = min(self._trusted_size, 10 * self._size(x))
        self._consider(point := self._program.cleaned(self._best._replace(x=x)))
        # Within the tolerance is near enough for the claim that the objective falls without limit.
        self._is_feasible |= self._judge.holds(point.x)
        if is_infeasible:
            raise _SlightConflict(point.x) if self._judge.holds(point.x) else _Ended(Outcome.INFEASIBLE, INFEASIBLE)

    def _has_ray(self, part: Program, units: Scaling, is_whole: bool, check_rows: Callable[[], object]) -> bool:
        if not self._may_be_unbounded:
            return False
        from fsqp._toolbox.solving.programs.highs import has_endless_descent

        if not has_endless_descent(part, units):
            return False
        check_rows()
        if is_whole and self._is_feasible:
            raise _Ended(Outcome.UNBOUNDED, UNBOUNDED)
        return True


def _is_outside(program: Program, x: Array, is_kept: Mask) -> bool:
    """Whether x breaks a bound, or a row that was left out."""
    return bool((x < program.lower).any() or (x > program.upper).any() or (program.excess(x)[~is_kept] > 0).any())
