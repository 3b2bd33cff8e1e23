"""The direction and the line search."""

import math
from collections import deque
from typing import NamedTuple, NoReturn

from fsqp._arrays import Array, largest, norm
from fsqp._numerics.interface.checking import only_checking
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.status import Exit, Stall
from fsqp._numerics.qp.minimax import Solution, solve_minimax
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Limits, Model
from fsqp._solver.steps.corrected.equalities import SHORT_STEP, TrustRadius
from fsqp._solver.steps.corrected.feasibility_correction import FeasibilityCorrection, FeasiblePoint
from fsqp._solver.steps.corrected.merit import Merit
from fsqp._solver.steps.corrected.quasi_newton import QuasiNewton
from fsqp._solver.steps.corrected.refinement import refined_move, refines_steps
from fsqp._solver.steps.corrected.step_limit import StepLimit
from fsqp._solver.steps.funnel import Funnel

# A step must achieve this part of the reduction that it predicts.
ARMIJO = 1e-4
# Along a curved ridge the largest objective rises after a good step, and the next one mends that. So a minimax search
# must only beat the worst of this many earlier iterates,
WINDOW = 7
# by this part of the predicted reduction.
WINDOW_ARMIJO = 0.01
MAX_TRIALS = 40
# A step is multiplied by this when no feasible point is near its end,
INFEASIBLE_CUT = 0.4
# by this when a value there is not finite,
UNDEFINED_CUT = 0.25
# and by no less than this when the merit there is too high.
DEEPEST_CUT = 0.1
# A second-order correction may move the step by at most this part of its length.
CORRECTION_REACH = 0.7
# In a narrow curved valley one correction is seldom enough, and a cut would lose most of the step. So they go on while
# each leaves less than this part of the difference between the actual and the predicted change in the merit.
CORRECTION_CONTRACTION = 0.8
# The search has stalled after this many steps in a row that gain only noise,
MAX_IDLE_STEPS = 4
# or that are cut to below this part of d0.
IDLE_LENGTH = 1e-6
# This many short steps in a row show that the Hessian is not learning.
MAX_SHORT_STEPS = 10
# A change in the merit above this part of its size cannot be rounding.
CLEAR_CHANGE = 1e-9


class _Trial(NamedTuple):
    point: FeasiblePoint
    outputs: Array
    objectives: Array
    # That of the merit.
    rise: float


class CorrectedStep:
    """The equalities are linearised as equalities, so they may be approached from either side."""

    is_published = False
    _limits: Limits

    def __init__(
        self, model: Model, observer: Observer, first: Iterate, is_scaled: bool = False, hessian: Array | None = None
    ) -> None:
        self._model, self._observer = model, observer
        self._curvature = QuasiNewton(first, model.inequalities, is_scaled, refines_steps(model, first))
        if hessian is not None:
            self._curvature.adopt(hessian)
        self._merit = Merit(model.inequalities, model.equalities)
        self._trust = TrustRadius(model.tolerance)
        self._step_limit, self._funnel = StepLimit(), Funnel(first, model.inequalities)
        self._is_aim_short = False
        self._idle_steps = self._short_steps = 0
        self._solution: Solution | None = None
        self._earlier: deque[tuple[float, Array]] = deque(maxlen=WINDOW)

    @property
    def hessian(self) -> Array:
        return self._curvature.hessian

    def window_maximum(self, current: Iterate) -> None:
        return None

    def direction(self, current: Iterate) -> Direction:
        count = self._model.equalities
        limits = self._limits = self._model.linearise(current, count)
        found = self._solve(current, current.objectives, limits.lower, limits.upper)
        self._is_aim_short = False
        if count and (aim := self._trust.nearer_aim(current, count, limits, found)) is not None:
            limits.lower[-count:] = limits.upper[-count:] = aim
            found = self._solve(current, current.objectives, limits.lower, limits.upper)
            self._is_aim_short = True
            if found is None:
                limits.lower[-count:] = limits.upper[-count:] = 0.0
                found = self._solve(current, current.objectives, limits.lower, limits.upper)
        if found is None:
            raise Stall(Exit.NO_DIRECTION)
        self._solution = found
        return Direction.at(current, limits.matrix, found[0], found[1], found[2])

    def advance(self, current: Iterate, direction: Direction) -> Iterate:
        if self._short_steps >= MAX_SHORT_STEPS:
            self._stall(Exit.LINE_SEARCH_FAILED)
        model, merit, observer = self._model, self._merit, self._observer
        if observer.wants_details:
            observer.detail("d0", direction.step)
        merit.begin(current, direction, self._is_aim_short)
        allowance = self._allowed_rise() if model.may_rise else 0.0
        self._earlier.append((current.objective, current.constraints))
        correction = FeasibilityCorrection(model, current, direction, self._limits, self._curvature, merit.slope)
        length = self._step_limit.first_length(current.size, direction.norm)
        move = correction.anticipate() if length == 1 else length * direction.step
        may_correct = not self._is_aim_short and current.constraints.size + current.objectives.size > 1
        last_gap = math.inf
        for trial in range(MAX_TRIALS):
            point, cut = correction.feasible_point(move, length), INFEASIBLE_CUT
            if point is not None and self._funnel.admits(current, model.violation(point.constraints)):
                if point.x.tobytes() == current.x.tobytes():
                    self._stall(Exit.NO_MOVEMENT if length == 1 else Exit.LINE_SEARCH_FAILED)
                _, outputs, objectives, rise = tried = self._try(point, length)
                is_allowed = 0 < rise < allowance + WINDOW_ARMIJO * length * merit.slope
                if not (is_allowed or rise <= ARMIJO * length * merit.slope):
                    is_allowed = merit.is_maratos_effect(
                        current, direction, largest(objectives), point.constraints, length
                    )
                if is_allowed or self._test_decrease(current, direction, rise, length):
                    if length == 1 and not self._is_aim_short and refines_steps(model, current):
                        point, outputs, objectives, rise = self._refined(current, direction, correction, tried)
                    if new := model.iterate(point.x, (point.outputs, outputs), (point.constraints, objectives)):
                        self._learn(current, new, direction, length, rise, is_first_trial=not trial)
                        return new
                    cut = UNDEFINED_CUT
                elif not rise < math.inf:
                    cut = UNDEFINED_CUT
                elif (
                    may_correct
                    and (gap := rise - length * merit.slope) < CORRECTION_CONTRACTION * last_gap
                    and (corrected := self._second_order(current, direction, point, objectives, length)) is not None
                ):
                    move, last_gap = corrected, gap
                    continue
                else:
                    # The minimum of the parabola with the merit's slope and this rise.
                    predicted = length * merit.slope
                    cut = min(max(0.5 * predicted / (predicted - rise), DEEPEST_CUT), 0.5)
            length *= cut
            if model.is_below_resolution(current, length * direction.step):
                break
            move, last_gap = length * direction.step, math.inf
        self._stall(Exit.LINE_SEARCH_FAILED)

    def _try(self, point: FeasiblePoint, length: float) -> _Trial:
        rows, merit, observer = self._model.objectives, self._merit, self._observer
        outputs = rows.outputs(point.x)
        objectives = rows.signed(outputs)
        if observer.wants_details:
            observer.detail("trial step", length)
            observer.detail("trial point", point.x)
            observer.detail("trial objectives", outputs)
            observer.detail("trial constraints", point.outputs)
        return _Trial(point, outputs, objectives, largest(objectives) + merit.penalty(point.constraints) - merit.value)

    def _refined(
        self, current: Iterate, direction: Direction, correction: FeasibilityCorrection, first: _Trial
    ) -> _Trial:
        """The better of an accepted full step and a second trial. The functions may fail at that one."""
        values, rounding = (
            (first.point.x, first.objectives, first.point.constraints),
            self._merit.noise(current, direction),
        )
        move = refined_move(current, direction, self._curvature.hessian, self._limits, values, rounding)
        with only_checking():
            point = None if move is None else correction.feasible_point(move, 1.0)
            if point and self._funnel.admits(current, self._model.violation(point.constraints)):
                return min(first, self._try(point, 1.0), key=lambda trial: trial.rise)
        return first

    def _allowed_rise(self) -> float:
        merit = self._merit
        highest = max([objective + merit.penalty(rows) for objective, rows in self._earlier], default=merit.value)
        return highest - merit.value if highest - merit.value > CLEAR_CHANGE * abs(merit.value) else 0.0

    def _learn(
        self, old: Iterate, new: Iterate, direction: Direction, length: float, rise: float, is_first_trial: bool
    ) -> None:
        self._short_steps = self._short_steps + 1 if length < SHORT_STEP and not is_first_trial else 0
        self._step_limit.note(length, direction.norm, is_first_trial, rise, self._merit.slope)
        self._trust.update(length, direction.norm)
        noise = direction.noise(new) if new.errors and self._model.uses_differences else 0.0
        self._curvature.update(old, new, direction, noise, was_cut=length < 1 and not is_first_trial)
        if self._observer.wants_details:
            self._observer.detail("hess", self._curvature.hessian)

    def _test_decrease(self, current: Iterate, direction: Direction, rise: float, length: float) -> bool:
        """Apply Armijo's test, and count the steps that gain only noise. Stall where rounding decides the test."""
        merit = self._merit
        predicted = length * merit.slope
        if (
            rise <= ARMIJO * predicted
            and rise < -CLEAR_CHANGE * abs(merit.value)
            and length > IDLE_LENGTH
            and not current.errors
        ):
            self._idle_steps = 0
            return True
        noise = merit.noise(current, direction)
        if current.errors:
            # Oztoprak, Byrd and Nocedal (2023): the gradients still lead where the values no longer tell.
            if not rise <= ARMIJO * predicted + noise:
                return False
        elif -predicted > noise:
            if not rise <= ARMIJO * predicted:
                return False
        elif not rise <= (noise if self._model.equalities else 0.0):
            self._stall(Exit.LINE_SEARCH_FAILED)
        self._idle_steps = self._idle_steps + 1 if rise > -noise or length <= IDLE_LENGTH else 0
        if self._idle_steps > MAX_IDLE_STEPS:
            self._stall(Exit.LINE_SEARCH_FAILED)
        return True

    def _second_order(
        self, current: Iterate, direction: Direction, point: FeasiblePoint, objectives: Array, length: float
    ) -> Array | None:
        """The direction again, for the functions as they turned out to curve, if that predicts a lower merit.

        A good step can raise the merit only because it leaves the active rows (Maratos).
        """
        constraints = point.constraints
        if length < 1:
            # The QP is that of a full step, so the changes are drawn out to one.
            objectives = current.objectives + (objectives - current.objectives) / length
            constraints = current.constraints + (constraints - current.constraints) / length
        lagrangian = direction.weights.dot(objectives) + direction.nonlinear_multipliers(current).dot(constraints)
        if not lagrangian < self._merit.value + ARMIJO * self._merit.slope:
            return None
        move = (point.x - current.x) / length
        ceiling, count = current.constraint_gradients.dot(move) - constraints, self._model.inequalities
        lower, upper = self._limits.with_nonlinear(ceiling[:count], ceiling[count:])
        found = self._solve(current, objectives - current.objective_gradients.dot(move), lower, upper)
        return length * found[0] if found and norm(found[0] - move) <= CORRECTION_REACH * direction.norm else None

    def _solve(self, current: Iterate, objectives: Array, lower: Array, upper: Array) -> Solution | None:
        gradients, matrix = current.objective_gradients, self._limits.matrix
        return solve_minimax(self._curvature.hessian, objectives, gradients, matrix, lower, upper, self._solution)

    def _stall(self, exit: Exit) -> NoReturn:
        self._idle_steps = self._short_steps = 0
        raise Stall(exit)
