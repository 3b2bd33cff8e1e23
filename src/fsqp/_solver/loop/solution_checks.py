"""What is checked before a graded point is called a solution.

A certificate is only as good as the gradients, the scales and the noise that went into it, and it is of first order.
"""

from collections import deque

import numpy as np

from fsqp._arrays import Array, all_finite, largest
from fsqp._numerics.derivatives.noise import AGREEMENT
from fsqp._numerics.interface.checking import only_checking
from fsqp._numerics.interface.problem import Options
from fsqp._solver.loop.lower_point import LowerPointSearch
from fsqp._solver.loop.noise_floor import short_line
from fsqp._solver.loop.restarts import Restart
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.termination import acceptable_error
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import LARGEST_GUESS, STEEP, enlarged, is_steep, with_measured_scales

# The gradients at one point are taken again at most this often.
MAX_CHECKS = 3
# Differences that are exactly zero are checked by a step of this part of the scales.
ZERO_CHECK = 1e-4
# Forward differences may cost this part of the acceptable error in the objective.
TRUNCATION_SHARE = 0.01
# A measurement of the noise or the scales holds within this part of the scales from where it was made.
SAME_PLACE = 0.1
# If the constraints' noise, times their multipliers, is this many times the objective's, the grade rests on it.
DOMINANT_NOISE = 20.0
# Under noise, each slope times its variable's scale should be known to this part of the largest such product, or of
# the objective's scale.
SLOPE_ACCURACY = 2e-4


class SolutionChecks:
    def __init__(self, model: Model, options: Options, first: Iterate) -> None:
        self._model, self._acceptable, self._first = model, acceptable_error(options), first
        self._is_needed = model.has_objective and options.has_recoveries and not model.is_phase_1
        # The last iterates, in the user's variables.
        self._path: deque[Array] = deque([first.user_x], maxlen=50 + 5 * first.x.size)
        self._search = LowerPointSearch(model, first, self._acceptable)
        self._checks = 0
        self._has_left_path = False
        self._scales_checked_at: Array | None = None
        self._noise_checked_at: Array | None = None

    def recall(self, points: list[Array]) -> None:
        """Take in the path of an earlier run, which this one continues."""
        self._path = deque([*points, *self._path], self._path.maxlen)

    def moved_to(self, iterate: Iterate) -> None:
        if self._has_left_path:
            # The earlier steps say nothing about the surroundings of a point that a check has found.
            self._path.clear()
        self._path.append(iterate.user_x)
        self._search.moved_to(iterate)
        self._has_left_path, self._checks = False, 0

    def objection(self, situation: Situation) -> Restart | None:
        """The same point with better gradients, or a lower point. None if all is well."""
        current, direction, scale = situation.current, situation.direction, situation.objective_scale
        if not (self._is_needed and direction):
            return None
        self._checks += 1
        checks = [self._audit, self._check_scales, self._check_noise, self._widen_differences, self._check_zeros]
        if self._model.is_sparse:
            checks = [self._check_sparse_differences, self._check_noise]
        for check in [self._check_patterns, *(checks if self._checks <= MAX_CHECKS else ())]:
            # A probe that only checks an answer must not lose it, so a check in which a function raises is skipped.
            with only_checking():
                if again := check(current, direction, scale):
                    return Restart(again, keeps_step=self._model.is_sparse or bool(current.errors and again.errors))
        with only_checking():
            if again := self._check_truncation(situation):
                return Restart(again, keeps_step=True)
        if direction.find_lower:
            lower = direction.find_lower(self._acceptable * scale)
        else:
            lower = self._search.find(current, direction, scale, self._path, situation.step.is_published)
        self._has_left_path = lower is not None
        return Restart(lower) if lower else None

    def _check_patterns(self, current: Iterate, direction: Direction, scale: float) -> Iterate | None:
        """An entry that is small for its row passes the check at each iterate, but may still move the solution."""
        model = self._model
        return model.again(current) if model.derivatives.patterns.complete(model.site(current)) else None

    def _check_sparse_differences(self, current: Iterate, direction: Direction, scale: float) -> Iterate | None:
        """Sparse differences have no audit, so the noise and the scales are measured again at the solution."""
        model = self._model
        if not model.uses_differences or _is_near(current, self._scales_checked_at):
            return None
        self._scales_checked_at = current.user_x
        if current.errors is None:
            model.measure_noise(current)
        elif noise := direction.noise(current):
            # The steps suit the relative noise, so they assume that one scale changes the Lagrangian by its own size.
            scale = min(scale, noise / model.derivatives.noise_model.worst)
        if model.measure_scales(current, scale):
            return with_measured_scales(model, current)
        return model.again(current) if model.derivatives.is_noisy and current.errors is None else None

    def _audit(self, current: Iterate, direction: Direction, scale: float) -> Iterate | None:
        """A run that may take no step has put off the audit of its differences."""
        model = self._model
        if model.derivatives.is_auditing or not model.uses_differences:
            return None
        model.derivatives.is_auditing = True
        again = model.again(current)
        return again if again and (again.errors or model.region.has_new_scales) else None

    def _check_truncation(self, situation: Situation) -> Iterate | None:
        """Forward differences are off by ``b = h diag(H) / 2``, so their zero is ``b' inv(H) b / 2`` above the minimum.

        Where that matters, change to central ones. The rows that hold x are left out, which errs on the safe side.
        """
        model, current, direction = self._model, situation.current, situation.direction
        if model.is_sparse or not (direction and (coarse := model.forward_differenced)):
            return None
        free = np.flatnonzero(direction.multipliers[: current.x.size] == 0)
        hessian = situation.step.hessian[np.ix_(free, free)]
        bias = model.derivatives.differences.lengths(current.x)[free] * hessian.diagonal() / 2
        if (
            not bias.dot(np.linalg.solve(hessian, bias)) / 2
            > TRUNCATION_SHARE * self._acceptable * situation.objective_scale
        ):
            return None
        for evaluator in coarse:
            evaluator.central = True
        return model.again(current)

    def _check_scales(self, current: Iterate, direction: Direction, scale: float) -> Iterate | None:
        """A scale that is too long spoils differences, and one that is too short hides its variable's slope.

        So they are measured where the objective is steep, or has fallen far since the first were measured.
        """
        model = self._model
        has_fallen_far = abs(self._first.objective - current.objective) > STEEP * scale
        is_doubtful = (model.uses_differences and is_steep(current, scale if len(self._path) > 1 else 1.0)) or (
            has_fallen_far and model.region.is_measured.any()
        )
        if is_doubtful and not _is_near(current, self._scales_checked_at):
            self._scales_checked_at = current.user_x
            if model.measure_scales(current, scale):
                return with_measured_scales(model, current)
        again = enlarged(model, current, LARGEST_GUESS)
        return None if again is current else again

    def _check_noise(self, current: Iterate, direction: Direction, scale: float) -> Iterate | None:
        """Measure the noise again, if the grade rests on what was found elsewhere or at other values."""
        model, derivatives, assumed = self._model, self._model.derivatives, direction.noise(current)
        noise_model, (objective,) = derivatives.noise_model, model.objectives.evaluators
        if current.errors is None or noise_model.is_stated:
            return None
        is_absolute = noise_model.is_absolute(objective, current.objective_outputs)
        is_dominated = assumed > DOMINANT_NOISE * direction.weights.dot(current.errors.objectives)
        is_unchecked = (is_dominated or is_absolute) and not _is_near(current, self._noise_checked_at)
        if not (is_unchecked or derivatives.noise_drift > AGREEMENT):
            return None
        # Noise may shrink with a value that is near 0, which only a short line shows.
        self._noise_checked_at = current.user_x
        model.measure_noise(current, short_line(current))
        again = model.again(current, (current.objective_gradients, current.constraint_gradients))
        is_confirmed = again is None or assumed / AGREEMENT <= direction.noise(again) <= AGREEMENT * assumed
        return None if is_confirmed else model.again(current)

    def _widen_differences(self, current: Iterate, direction: Direction, scale: float) -> Iterate | None:
        """Take better differences in free variables so stiff that their short steps leave the slope uncertain."""
        model = self._model
        if current.errors is None or not model.uses_differences:
            return None
        uncertainty = direction.noise(current) / current.errors.steps * current.scales
        size = max(scale, largest(np.abs(direction.gradient) * current.scales))
        is_uncertain = (uncertainty > SLOPE_ACCURACY * size) & (direction.multipliers[: current.x.size] == 0)
        return model.again(current) if model.derivatives.noisy.widen(is_uncertain) else None

    def _check_zeros(self, current: Iterate, direction: Direction, scale: float) -> Iterate | None:
        """A difference that is exactly zero may be rounding. If a longer step contradicts it, measure the noise."""
        model = self._model
        if current.errors or not self._has_false_zeros(current, direction, scale):
            return None
        model.measure_noise(current)
        return model.again(current) if model.derivatives.is_noisy else None

    def _has_false_zeros(self, current: Iterate, direction: Direction, scale: float) -> bool:
        model, x = self._model, current.x
        (evaluator,) = model.objectives.evaluators
        is_free = direction.multipliers[: x.size] == 0
        is_zero = is_free & ~current.objective_gradients[direction.weights > 0].any(axis=0)
        if evaluator.source.gradient is not None or not is_zero.any():
            return False
        if not (move := model.region.generic_move(x, 0, ZERO_CHECK) * is_zero).any():
            return False
        probe, rises = model.site(current).probe, []
        for point in (x + move, model.region.clip(x - move)):
            objectives = model.objectives.signed(probe(point[None], [evaluator])[0][0])
            rises.append(direction.weights.dot(objectives - current.objectives))
            if not all_finite(objectives):
                # Nothing has confirmed the zeros. That matters where they are the whole gradient.
                return not direction.gradient.any()
            if not rises[0]:
                return False
        return abs(rises[0] - rises[1]) > 2 * ZERO_CHECK * self._acceptable * scale


def _is_near(current: Iterate, user_x: Array | None) -> bool:
    return user_x is not None and largest(np.abs(user_x / current.scaling - current.x) / current.scales) <= SAME_PLACE
