"""When an iterate counts as a solution."""

import numpy as np

from fsqp._arrays import EPS, TINY, largest, norm, sizes_of
from fsqp._solver.interface.problem import Options
from fsqp._solver.loop.noise_floor import remaining_gain
from fsqp._solver.model.iterate import NOISE_BOUND, Direction, Iterate
from fsqp._solver.model.model import Model

# A short d0 may only mean a bad Hessian or a badly scaled problem. It is believed when the relative error
# in the optimality conditions is within this, or within this multiple of the user's step tolerance.
CREDIBLE_ERROR = 1e-6
CREDIBLE_MULTIPLE = 100.0
# The same, once every remedy has failed to find a lower point.
LAST_RESORT_ERROR = 1e-5
# A change of this part of the objective's greatest size is noise, where that size counts as at most so many
# times its present one. If no step promises more, the error may be relative to as much as this.
SPENT = 1e-14
CANCELLATION = 1e4
SPENT_FLOOR = 100.0
# The objective's error is linear in the gap but quadratic in the residual, so the gap gets less of a tolerance.
GAP_SHARE = 0.01
# Convergence is slow if a step leaves this part of the Lagrangian's gradient.
SLOW = 0.1
IDLE_STEPS = 3
# With noise, in multiples of it: a gain that the error of each variable's difference could feign, one that d0
# must agree to, and one that is not worth more than a failed step.
FEIGNED_GAIN = 0.002
SLIGHT_GAIN = 0.3
LAST_GAIN = 5.0
# An equality is near if this part of the differences' steps would reach it.
NEAR_EQUALITY = 0.01
# The equalities' noise, at their row_multipliers, is suspect from this part of the objective's scale on.
DROWNED = 1e-3


class Convergence:
    def __init__(self, options: Options, first: Iterate, model: Model, feasibility_only: bool) -> None:
        self._options = options
        self._model, self._equalities = model, model.equalities
        self._feasibility_only = feasibility_only
        self._credible = max(CREDIBLE_ERROR, CREDIBLE_MULTIPLE * options.step_tolerance)
        self._previous: Iterate | None = None
        self._current = first
        self._has_users_rule = (
            max(options.gradient_tolerance, options.objective_change, options.relative_objective_change) > 0
        )
        self._residual = np.inf
        # The least objective so far, after each step.
        self._lows = [first.objective]
        # The greatest size the objective has had tells what "small" means for it.
        self._size = abs(first.objective)
        self._first_objective = first.objective

    def recall(self, objectives: list[float]) -> None:
        """Those of an earlier run, which this one continues."""
        self._size, self._first_objective = max(self._size, *map(abs, objectives)), objectives[0]

    def moved_to(self, iterate: Iterate, by_step: bool) -> None:
        self._previous, self._current = self._current if by_step else None, iterate
        objective, low = iterate.objective, self._lows[-1]
        if abs(objective) > self._size:
            self._size = abs(objective)
        self._lows.append(objective if iterate.violation or objective < low else low)

    def is_solved(self, direction: Direction) -> bool:
        options, current = self._options, self._current
        if current.violation_beyond_noise > options.equality_tolerance:
            return False
        if self._feasibility_only:
            return True
        if current.errors and self._rests_on_noise(direction):
            return False
        if self._is_short(direction) and self._is_optimal(direction, self._credible):
            return True
        if options.optimality_tolerance and self._is_optimal(direction, options.optimality_tolerance, GAP_SHARE):
            return True
        if options.optimality_tolerance and self._is_spent(direction):
            return True
        return current.errors is not None and self._is_at_noise(direction, has_stalled=False)

    def _is_spent(self, direction: Direction) -> bool:
        """Whether further digits of a credible solution would come slowly, and gain nothing."""
        is_slow, self._residual = direction.residual_norm > SLOW * self._residual, direction.residual_norm
        tolerance = self._options.optimality_tolerance
        credible = CREDIBLE_MULTIPLE * tolerance
        if direction.residual_norm > credible * max(norm(direction.gradient), self.floor):
            return False
        least = tolerance * self.scale(direction, self.floor)
        is_slow = is_slow or direction.residual_norm < self._model.rounding_of_slopes(self._current)
        gains_nothing = abs(direction.gradient.dot(direction.step)) <= GAP_SHARE * least
        if is_slow and gains_nothing and self._is_optimal(direction, credible, GAP_SHARE**2):
            return True
        # Along a ridge that is all but level, d0 goes on promising what no step delivers. In a cusp, the error of the
        # differences soon outweighs the slope that they measure, and each step closes next to none of the gap.
        lows = self._lows
        is_idle = len(lows) > IDLE_STEPS and abs(lows[-1 - IDLE_STEPS] - lows[-1]) <= least
        return is_idle and (is_slow or direction.weights.size > 1) and self._is_optimal(direction, credible)

    def waits_for_equalities(self, direction: Direction, has_stalled: bool) -> bool:
        """Whether all else is at the noise. Steps that noise drives would only disturb the equalities again."""
        current = self._current
        if current.errors is None or current.violation <= self._options.equality_tolerance:
            return False
        rows = slice(current.constraints.size - self._equalities, None)
        reach = NEAR_EQUALITY * np.abs(current.constraint_gradients[rows]).dot(current.errors.steps)
        is_near = (np.abs(current.constraints[rows]) <= reach + NOISE_BOUND * current.errors.constraints[rows]).all()
        return bool(is_near) and self._is_at_noise(direction, has_stalled)

    def meets_users_rule(self, direction: Direction) -> bool:
        """Whether one of the further rules says stop. They ask for no proof of a solution."""
        options, current = self._options, self._current
        if not self._has_users_rule or current.violation_beyond_noise > options.equality_tolerance:
            return False
        if options.gradient_tolerance > 0 and direction.user_norms(current)[1] <= options.gradient_tolerance:
            return True
        if self._previous is None:
            return False
        allowed = max(options.objective_change, options.relative_objective_change * abs(self._previous.objective))
        return allowed > 0 and abs(current.objective - self._previous.objective) <= allowed

    def is_solved_to_rounding(self, direction: Direction, last_resort: bool) -> bool:
        """Whether a point from which no step succeeds is as good as the functions' noise_model allows."""
        if self._current.violation_beyond_noise > self._options.equality_tolerance or self._rests_on_noise(direction):
            return False
        if self._current.errors and self._is_at_noise(direction, has_stalled=True):
            return True
        if not last_resort:
            return self._is_optimal(direction, LAST_RESORT_ERROR if self._is_short(direction) else CREDIBLE_ERROR)
        if self._error(direction, self.floor) <= LAST_RESORT_ERROR:
            return True
        # Where an equality's gradient vanishes there are no multipliers, only estimates that grow without limit.
        # Its tolerance is then worth more to the objective than anything that a step could gain.
        multiplier = np.abs(direction.multipliers[direction.multipliers.size - self._equalities :]).max(initial=0.0)
        negligible = max(self.negligible_change, multiplier * self._options.equality_tolerance)
        if abs(direction.gradient.dot(direction.step)) > negligible:
            return False
        floor = self._size if self._is_short(direction) else min(self._size, SPENT_FLOOR)
        return self._error(direction, max(floor, multiplier)) <= LAST_RESORT_ERROR

    def is_lost_in_x(self, direction: Direction) -> bool:
        """Whether the last bit of x is too coarse for the objective."""
        current = self._current
        return EPS * np.abs(direction.gradient).dot(np.abs(current.x)) > LAST_RESORT_ERROR * max(
            abs(current.objective), 1.0
        )

    @property
    def negligible_change(self) -> float:
        """The rounding of an objective that is a small difference of terms as large as it once was."""
        return SPENT * min(self._size, CANCELLATION * max(abs(self._current.objective), 1.0))

    @property
    def floor(self) -> float:
        """The least that the objective's size counts as."""
        return min(1.0, self._size)

    @property
    def tolerance(self) -> float:
        return self._credible

    def scale(self, direction: Direction, floor: float) -> float:
        """What the objective varies by. Its value counts only as far as it is no mere constant."""
        current = self._current
        value = min(abs(current.objective), max(abs(current.objective - self._first_objective), 1.0))
        return max(largest(np.abs(direction.gradient * current.x)), value, floor)

    def _rests_on_noise(self, direction: Direction) -> bool:
        """Whether the equalities hold the objective back only by the noise in their differences.

        Where they repeat each other or have no slope, the multipliers grow until that noise balances any gradient.
        """
        current, count = self._current, self._equalities
        if current.errors is None or not count or not self._model.uses_differences:
            return False
        noise = np.abs(direction.multipliers[-count:]).dot(current.errors.constraints[-count:])
        changes = np.abs(direction.gradient) * current.errors.steps
        return noise > DROWNED * self.scale(direction, 1.0) and NOISE_BOUND * noise > largest(changes)

    def _is_at_noise(self, direction: Direction, has_stalled: bool) -> bool:
        gain = LAST_GAIN if has_stalled else FEIGNED_GAIN * direction.step.size
        is_slight = abs(direction.residual.dot(direction.step)) <= SLIGHT_GAIN * direction.noise(self._current)
        if is_slight and not self._model.derivatives.noisy.is_widened:
            gain = max(gain, SLIGHT_GAIN)
        return remaining_gain(self._model, self._current, direction)[0] <= gain and not self.is_lost_in_x(direction)

    def _is_short(self, direction: Direction) -> bool:
        return direction.user_norms(self._current)[0] <= self._options.step_tolerance

    def _is_optimal(self, direction: Direction, tolerance: float, gap_share: float = 1.0) -> bool:
        floor = self.floor
        limit = tolerance * max(norm(direction.gradient), floor)
        if not (direction.residual_norm <= limit and (gap := self._gap(direction)) <= gap_share * limit):
            return False
        # This bound on the error needs no arrays, and after a quick last step it is usually enough.
        most = max(direction.residual_norm * max(self._current.size, 1.0), gap)
        return most < tolerance * floor or self._error(direction, floor, gap) <= tolerance

    def _error(self, direction: Direction, floor: float, gap: float | None = None) -> float:
        """The change in the Lagrangian for a relative change in x, relative to the objective's.

        A steep variable is the measure for its own error only: its unit may be far too large.
        """
        sizes, scale = sizes_of(self._current.x), self.scale(direction, floor) + TINY
        errors = np.abs(direction.residual) / np.maximum(np.abs(direction.gradient), scale / sizes)
        return max(largest(errors), (self._gap(direction) if gap is None else gap) / scale)

    def _gap(self, direction: Direction) -> float:
        """Complementarity: what is still to be gained by closing in on the active rows."""
        current = self._current
        slack = current.objective - direction.weights.dot(current.objectives)
        nonlinear = direction.nonlinear_multipliers(current)[: current.constraints.size - self._equalities]
        slack -= nonlinear.dot(current.constraints[: nonlinear.size])
        return max(abs((direction.residual - direction.gradient).dot(direction.step)), slack)
