"""What to try when a step stalls, mildest first."""

from collections import deque
from collections.abc import Callable

import numpy as np

from fsqp._arrays import EPS, Array, largest
from fsqp._matrices import as_dense
from fsqp._numerics.derivatives.provider import Derivatives
from fsqp._numerics.interface.checking import only_checking
from fsqp._numerics.interface.problem import Options
from fsqp._numerics.interface.status import Status
from fsqp._solver.loop.logbook import Logbook
from fsqp._solver.loop.noise_floor import short_line
from fsqp._solver.loop.restarts import Restart, restart_points
from fsqp._solver.loop.sampler import Sampler
from fsqp._solver.loop.situation import Situation
from fsqp._solver.loop.termination import LAST_ACCEPTABLE, acceptable_error
from fsqp._solver.model.iterate import NOISE_BOUND, Iterate
from fsqp._solver.model.kinks import find_kink
from fsqp._solver.model.model import GoalReached, Model
from fsqp._solver.model.no_interior import Inequalities
from fsqp._solver.model.scaling import guessed_again, with_measured_scales
from fsqp._solver.steps.newton import approach

# The table is gone through afresh once the objective has fallen by this part of its scale,
OBJECTIVE_PROGRESS = 1e-7
# or the violation of the equalities by this part of itself.
VIOLATION_PROGRESS = 0.1
# An equality is near if a move of this part of the differences' steps would meet it.
NEAR_EQUALITY = 0.01
# A run leaves a stationary point of the violation, or a kink, at most this many times each.
MAX_JUMPS = 4
# From a kink, runs start again this part of the scales to each side.
ASIDE = 0.01


class Recovery:
    """``quiet_run`` runs the solver from another start, unseen, and gives the best point that it finds."""

    def __init__(self, model: Model, options: Options, log: Logbook, quiet_run: Callable[[Iterate], Iterate]) -> None:
        self._model, self._options, self._log, self._quiet_run = model, options, log, quiet_run
        # A series of stalls lasts until the run makes progress. These are the place and the status of its first.
        self._stalled_at: Iterate | None = None
        self._first_status = Status.LINE_SEARCH_FAILED
        self._untried: deque[Callable[[Situation], Restart | None]] = deque()
        self._has_seen_interior = False
        self._steps_onto_equalities = -1
        self._jumps = self._kinks = 0
        self._kink_minimum: tuple[Iterate, float] | None = None

    def attempt(self, situation: Situation, status: Status) -> Restart | None:
        """The next recovery that applies, or None when all have been tried. Each is tried once in a series."""
        if self._has_progressed(situation):
            self._stalled_at, self._first_status = situation.current, status
            self._untried = deque(self._table())
        while self._untried and self._options.has_recoveries:
            if restart := self._untried.popleft()(situation):
                return restart
        return None

    def _table(self) -> list[Callable[[Situation], Restart | None]]:
        """The recoveries in order. A sparse run lacks those that need dense QPs, and measures its scales first."""
        for_noise = [self._measure_noise, self._shorten_differences]
        if self._model.is_sparse:
            first = [self._complete_patterns, self._measure_scales, self._central_differences]
            return [*first, *for_noise, self._fresh_hessian, self._leave_interior_step]
        return [
            self.return_to_best,
            self._leave_published_step,
            self._relax_rows_without_room,
            self._complete_patterns,
            self._tighten_relaxation,
            self._central_differences,
            self._fresh_hessian,
            self._measure_scales,
            *for_noise,
            self._guess_scales_again,
            self._jump_for_equalities,
            self._restart_beside_kink,
        ]

    def failure(self, situation: Situation) -> Status:
        """How a run ends that no recovery has helped."""
        if situation.current.violation_beyond_noise > self._model.tolerance:
            return Status.EQUALITY_UNMET
        is_x_too_coarse = situation.certificate and situation.certificate.is_x_too_coarse
        is_search = self._first_status is Status.LINE_SEARCH_FAILED
        return Status.NO_MOVEMENT if is_search and is_x_too_coarse else self._first_status

    def moved_to(self, iterate: Iterate) -> None:
        if not self._has_seen_interior and (count := self._model.inequalities):
            self._has_seen_interior = largest(iterate.constraints[:count]) < -self._model.tolerance

    def kink_error(self, current: Iterate) -> float | None:
        """At a kink to which runs from both sides came back: how far above it they ended, relative to the scale."""
        return self._kink_minimum[1] if self._kink_minimum and self._kink_minimum[0] is current else None

    def return_to_best(self, situation: Situation) -> Restart | None:
        """A search that may rise can end above a point that it has passed. It then goes on from there, only down."""
        model, current = self._model, situation.current
        if not model.may_rise or self._log.steps < 0 or situation.steps >= self._options.max_steps:
            return None
        best = self._log.best.iterate
        margin = acceptable_error(self._options) * situation.objective_scale + best.noise_bound
        if best.violation_beyond_noise > model.tolerance or current.objective <= best.objective + margin:
            return None
        model.may_rise = False
        again = model.again(best)
        return Restart(again) if again else None

    def onto_equalities(self, situation: Situation) -> Restart | None:
        """Meet the equalities by themselves, when all else is at the noise. Full steps would disturb them again."""
        model, (current, direction, _, steps, _) = self._model, situation
        if not (current.errors and direction) or current.violation <= model.tolerance or model.is_sparse:
            return None
        rows = slice(model.inequalities, None)
        reach = NEAR_EQUALITY * np.abs(current.constraint_gradients[rows]).dot(current.errors.steps)
        is_near = (np.abs(current.constraints[rows]) <= reach + NOISE_BOUND * current.errors.constraints[rows]).all()
        if not is_near or steps in (self._steps_onto_equalities, self._options.max_steps):
            return None
        nearer = Sampler(model, current, direction).on_equalities()
        self._steps_onto_equalities = steps + (nearer is not None)
        return Restart(nearer, keeps_step=True) if nearer else None

    def _has_progressed(self, situation: Situation) -> bool:
        """Whether the run has got anywhere since the first stall of this series."""
        before, current, tolerance = self._stalled_at, situation.current, self._model.tolerance
        if before is None:
            return True
        if (violation := before.violation_beyond_noise) > tolerance:
            return current.violation_beyond_noise < max((1 - VIOLATION_PROGRESS) * violation, tolerance)
        rounding = 100 * EPS * abs(before.objective)
        least = max(
            OBJECTIVE_PROGRESS * (situation.objective_scale or abs(before.objective)), rounding, before.noise_bound
        )
        return current.objective < before.objective - least

    def _leave_published_step(self, situation: Situation) -> Restart | None:
        return Restart(situation.current) if situation.step.is_published else None

    def _relax_rows_without_room(self, situation: Situation) -> Restart | None:
        """Rows that meet in a cusp look the same from its tip, but there the run has come through their interior."""
        if self._has_seen_interior or not self._model.inequalities:
            return None
        rows = Inequalities(self._model, situation.current)
        return self._again(situation) if rows.relax_if_no_room(rows.allowances(), has_stalled=True) else None

    def _tighten_relaxation(self, situation: Situation) -> Restart | None:
        """Rows that were relaxed by their noise must come back within what that has since proved to be."""
        model, current = self._model, situation.current
        if not (model.relaxation and Inequalities(model, current).violation() > model.tolerance):
            return None
        before, allowances = model.relaxation.amounts, Inequalities(model, current).allowances()
        model.withdraw_relaxation()
        model.relax(np.minimum(before, allowances))
        if inside := self._feasible_iterate(current.x):
            self._stalled_at = None
            return Restart(inside)
        model.relax(before)
        return None

    def _complete_patterns(self, situation: Situation) -> Restart | None:
        model = self._model
        return self._again(situation) if model.derivatives.patterns.complete(model.site(situation.current)) else None

    def _leave_interior_step(self, situation: Situation) -> Restart | None:
        """The dense steps have more ways out of a stall, and a problem that is small enough can afford them."""
        model, options = self._model, self._options
        if not model.may_turn_dense:
            return None
        sparse = model.derivatives, model.region.matrix
        model.derivatives = Derivatives(model.region, options.least_difference_step, options.noise)
        model.region.matrix, self._stalled_at = as_dense(model.region.matrix), None
        if not (restart := self._again(situation)):
            (model.derivatives, model.region.matrix), self._stalled_at = sparse, situation.current
        return restart

    def _central_differences(self, situation: Situation) -> Restart | None:
        """Near a solution, the error of a forward difference can outweigh the gradient."""
        coarse = self._model.forward_differenced
        for evaluator in coarse:
            evaluator.central = True
        return self._again(situation, keeps_step=True) if coarse else None

    def _fresh_hessian(self, situation: Situation) -> Restart | None:
        """Under noise, the recoveries that follow bring a fresh Hessian with them."""
        return None if situation.current.errors else Restart(situation.current)

    def _measure_scales(self, situation: Situation) -> Restart | None:
        model, current = self._model, situation.current
        # With exact gradients, the scales cannot be what keeps the equalities from being met.
        is_pointless = not model.uses_differences and current.violation_beyond_noise > model.tolerance
        if is_pointless or not model.measure_scales(current, situation.objective_scale):
            return None
        return Restart(with_measured_scales(model, current), is_scaled=True)

    def _measure_noise(self, situation: Situation) -> Restart | None:
        """The functions may be less precise here than was thought. By now even their rounding counts."""
        # A short line tells whether the error shrinks with a value that is near 0.
        self._model.measure_noise(situation.current, short_line(situation.current), harmless=0.0)
        return self._again(situation) if self._model.derivatives.is_noisy else None

    def _shorten_differences(self, situation: Situation) -> Restart | None:
        applies = situation.current.errors and self._model.uses_differences
        return self._again(situation) if applies and self._model.derivatives.shorten_steps() else None

    def _guess_scales_again(self, situation: Situation) -> Restart:
        return Restart(guessed_again(self._model, situation.current), is_scaled=True)

    def _jump_for_equalities(self, situation: Situation) -> Restart | None:
        """Leave a point where the violation of the equalities is stationary, for a feasible one nearby."""
        model, current = self._model, situation.current
        if current.violation_beyond_noise <= model.tolerance or situation.steps >= self._options.max_steps:
            return None
        for x in restart_points(model.region, current.x, self._jumps, MAX_JUMPS):
            self._jumps += 1
            if elsewhere := self._feasible_iterate(x):
                self._stalled_at = None
                return Restart(elsewhere)
        return None

    def _restart_beside_kink(self, situation: Situation) -> Restart | None:
        """A kink stops the method whether or not it is a minimum. If it is none, one side or the other leads lower."""
        model, current, scale = self._model, situation.current, situation.objective_scale
        if current.violation_beyond_noise > model.tolerance or model.is_phase_1 or self._kinks >= MAX_JUMPS:
            return None
        if not (scale and find_kink(model, current)):
            return None
        self._kinks += 1
        move, rises = model.region.generic_move(current.x, self._kinks, ASIDE) * current.scaling, []
        for start in (current.user_x + move, current.user_x - move):
            end = self._run_from(start)
            rises.append(np.inf if end is None else (end.objective - current.objective) / scale)
            if end and rises[-1] < -LAST_ACCEPTABLE and (lower := model.again(end)):
                return Restart(lower)
        # Those runs may have changed the scaling.
        again = current if model.region.scaling is current.scaling else model.again(current)
        if again and max(rises) <= LAST_ACCEPTABLE:
            self._kink_minimum = again, max(map(abs, rises))
        return Restart(again) if again and again is not current else None

    def _run_from(self, user_x: Array) -> Iterate | None:
        """The end of a quiet run, if it meets the equalities. The functions need have no value where it goes."""
        model, end = self._model, None
        with only_checking():
            x = model.region.admit(model.region.from_user(user_x))
            start = None if x is None else self._feasible_iterate(x)
            end = start and self._quiet_run(start)
        return end if end and end.violation_beyond_noise <= model.tolerance else None

    def _feasible_iterate(self, x: Array) -> Iterate | None:
        """The iterate at x, or at a point near it that meets the inequalities."""
        model = self._model
        if not model.inequalities:
            return model.iterate(x)
        try:
            search = model.violation_model()
            approach(search, search.iterate(x))
        except GoalReached as goal:
            return model.iterate(goal.x)
        return None

    def _again(self, situation: Situation, keeps_step: bool = False) -> Restart | None:
        again = self._model.again(situation.current)
        return Restart(again, keeps_step) if again else None
