"""The way back from a trial point to the feasible set, by the constraints' values alone."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fsqp._arrays import EPS, TINY, Array, all_finite, largest, norm, row_norms
from fsqp._numerics.qp.dense import PIVOTING_SIZE
from fsqp._numerics.qp.minimax import solve_for_step
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Limits, Model
from fsqp._solver.steps.corrected.quasi_newton import QuasiNewton

MAX_CORRECTIONS = 5
# Between relaxed rows a point must land within their tolerance, which takes more.
MAX_CORRECTIONS_WHEN_RELAXED = 12
# Each correction must cut the distance to the feasible set to this part.
CONTRACTION = 0.4
# A move aims inside by this part of the linearisation's error, be that measured or only predicted.
MARGIN = 0.5
# Margins may cost at most this part of the step's predicted reduction.
MARGIN_BUDGET = 0.2
# A correction also aims inside by this many roundings, and by four times more at each further try.
ROUNDING_MARGIN = 8 * EPS
# Curvature that is only predicted may move the step by at most this part of its length.
PREDICTION_REACH = 0.7
# Rounding matters beside the curvature only when |step|^2 / |x|^2 is below this.
FINE_STEP = 1e-8
# The metric's diagonal is raised by this part. A move would otherwise slide far along a flat direction, and the
# constraints would curve away again.
STIFFENING = 0.1


@cache
def _stiffening(n: int) -> Array:
    return 1 + STIFFENING * np.eye(n)


@dataclass(slots=True)
class FeasiblePoint:
    x: Array
    outputs: Array
    constraints: Array


class FeasibilityCorrection:
    """Moves are measured from the current iterate, so each QP has the limits that the direction's had."""

    def __init__(
        self, model: Model, current: Iterate, direction: Direction, limits: Limits, curvature: QuasiNewton, slope: float
    ) -> None:
        self._model, self._current, self._direction, self._limits = model, current, direction, limits
        self._curvature, self._slope = curvature, slope
        self._count = model.inequalities
        # The nonlinear rows are the last of a QP's limits.
        start = len(limits.upper) - len(current.constraints)
        self._planned, self._multipliers = limits.upper[start:], direction.multipliers[start : start + self._count]

    def anticipate(self) -> Array:
        """Correct a full step for the curvature that the last one showed, which usually saves a correction."""
        move, curvature, current, count = (
            self._direction.step,
            self._curvature.of_constraints,
            self._current,
            self._count,
        )
        length = self._direction.norm
        prediction = curvature.expected(move, length) if curvature else None
        if prediction is None:
            return move
        exact = self._planned - prediction[0]
        margins = self._affordable(prediction[1][:count], 1.0)
        if length * length < FINE_STEP * current.x.dot(current.x) or current.errors:
            margins = margins + self._rounding(current.x)
        inside = exact[:count] - self._fitting(margins)
        if not largest(current.constraint_gradients.dot(move)[:count] - inside) > 0:
            return move
        corrected = self._nearest(move, self._limits.matrix, inside, exact[count:], checked=False)
        return corrected if corrected is not None and norm(corrected - move) < PREDICTION_REACH * length else move

    def feasible_point(self, move: Array, length: float) -> FeasiblePoint | None:
        """A feasible point near ``x + move``, which is meant to go the part ``length`` of the way."""
        point = self._evaluate(move)
        if point is None or not self._count or largest(point.constraints[: self._count]) <= 0:
            return point
        current, count, matrix = self._current, self._count, self._limits.matrix
        jacobian = current.constraint_gradients
        # What each row should reach: 0 for an inequality, and for an equality what the plan leaves of it.
        goals = current.constraints + (self._planned if length == 1 else length * self._planned)
        goals[:count] = 0.0
        move = point.x - current.x
        reach = norm(move) + TINY
        resolution = 1e3 * EPS * (norm(current.x) + reach)
        if current.errors:
            resolution += 4 * self._distance(np.where(point.constraints > 0, current.errors.constraints, 0))
        # Each row's value at the iterate, if its gradient there were right all the way.
        origins = point.constraints - jacobian.dot(move)
        error = origins - current.constraints
        for attempt in range(MAX_CORRECTIONS_WHEN_RELAXED if self._model.relaxation else MAX_CORRECTIONS):
            if not all_finite(error):
                return None
            exact = goals - origins
            edge, targets = exact[:count], exact[count:]
            inside = edge - self._fitting(
                self._affordable(np.abs(error[:count]), length) + self._rounding(point.x, 4**attempt)
            )
            # Give up the equalities, and then the margin, where there is no room for them.
            for ceiling, aim in ((inside, targets), (inside, None), (edge, None)):
                corrected = self._nearest(move, matrix, ceiling, aim, checked=attempt > 0)
                if corrected is not None and norm(corrected - move) <= reach + resolution:
                    break
            else:
                return None
            earlier, point = point, self._evaluate(corrected)
            if point is None or largest(point.constraints[:count]) <= 0:
                return point
            distance = self._distance(point.constraints)
            if not (distance < CONTRACTION * self._distance(earlier.constraints) or distance < resolution):
                return None
            move, change = point.x - current.x, point.x - earlier.x
            error = point.constraints - earlier.constraints - jacobian.dot(change)
            if norm(change) > resolution:
                # Broyden's update: the gradients out here are not those at the iterate.
                jacobian = jacobian + error[:, None] * (change / change.dot(change))
                matrix = np.concatenate((self._model.region.matrix, jacobian))
            origins = point.constraints - jacobian.dot(move)
        return None

    def _distance(self, constraints: Array) -> float:
        """How far a point with these values is outside the inequalities."""
        normals = self._current.constraint_gradients[: self._count]
        return largest(constraints[: self._count] / (row_norms(normals) + TINY))

    def _evaluate(self, move: Array) -> FeasiblePoint | None:
        x = self._model.region.admit(self._current.x + move)
        if x is None:
            return None
        rows = self._model.constraints
        outputs = rows.outputs(x)
        return FeasiblePoint(x, outputs, rows.signed(outputs))

    def _affordable(self, errors: Array, length: float) -> Array:
        """The margins for these errors: less than usual where that would cost much of the step's gain."""
        cost = float(errors.dot(self._multipliers))
        budget = -MARGIN_BUDGET * length * self._slope
        return errors * (budget / cost if MARGIN * cost > budget else MARGIN)

    def _fitting(self, margins: Array) -> Array:
        return self._model.relaxation.limited(margins) if self._model.relaxation else margins

    def _rounding(self, x: Array, times: int = 1) -> Array:
        current, count = self._current, self._count
        rounding = times * ROUNDING_MARGIN * np.abs(current.constraint_gradients[:count]).dot(np.abs(x))
        return rounding if current.errors is None else rounding + times * current.errors.constraints[:count]

    def _nearest(self, move: Array, matrix: Array, ceiling: Array, aim: Array | None, checked: bool) -> Array | None:
        """The move nearest to ``move`` with the inequalities below ``ceiling``, and the equalities on any ``aim``."""
        targets = np.full(self._model.equalities, np.inf) if aim is None else aim
        lower, upper = self._limits.with_nonlinear(ceiling, targets)
        if aim is None:
            lower[lower.size - targets.size :] = -np.inf
        # The Hessian's metric harms the Lagrangian least, but at size it is not worth a factorisation.
        metric = self._curvature.hessian * _stiffening(move.size) if move.size < PIVOTING_SIZE else np.eye(move.size)
        return solve_for_step(metric, metric.dot(-move), matrix, lower, upper, self._direction.multipliers, checked)
