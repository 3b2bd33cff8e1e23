"""The primal-dual interior step with a filter line search (Wächter and Biegler, 2006), kept feasible."""

from functools import partial

import numpy as np
from scipy import sparse

from fsqp._arrays import EPS, Array, all_finite, largest
from fsqp._log import LOG
from fsqp._matrices import Matrix
from fsqp._numerics.interface.checking import only_checking
from fsqp._numerics.interface.snapshot import Multipliers as UsersMultipliers
from fsqp._numerics.interface.status import Exit, Stall
from fsqp._numerics.interface.warm_start import WarmStart
from fsqp._solver.model.iterate import NOISE_BOUND, Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior import warm
from fsqp._solver.steps.interior.barrier import Barrier, LastStep, first_parameter
from fsqp._solver.steps.interior.centrality import PrimalDualStep, primal_dual_step
from fsqp._solver.steps.interior.filter import Filter, Merit
from fsqp._solver.steps.interior.form import Point, StandardForm
from fsqp._solver.steps.interior.hessians import LagrangianHessian
from fsqp._solver.steps.interior.hessians.curvature import Curvature
from fsqp._solver.steps.interior.kkt import KktSystem
from fsqp._solver.steps.interior.multipliers import MultiplierGrowth, Multipliers, as_direction
from fsqp._solver.steps.interior.newton import MAX_HALVINGS, Linearisation, step_to_boundary
from fsqp._solver.steps.interior.objective_scale import ObjectiveScale
from fsqp._solver.steps.interior.progress import Progress
from fsqp._solver.steps.interior.restoration import restore
from fsqp._solver.steps.interior.saddle import negative_curvature

# The objective is known to this part of its size. It is often a long sum whose terms cancel.
COST_ROUNDING = 1e3 * EPS
# The first shift of the Hessian's diagonal that is tried.
FIRST_SHIFT = 1e-4
# If a shift this large does not give the right inertia, nothing will.
LARGEST_SHIFT = 1e30
# No step moves a variable by more than this many times its scale. Without curvature, Newton's step has no length.
LONGEST_MOVE = 100.0
# When the barrier parameter rises, a slack's multiplier follows it to parameter / slack, but by at most this factor.
MAX_DUAL_RISE = 100.0
# The way down from a saddle is tried at so many lengths, each a quarter of the last.
SADDLE_TRIALS = 6


class InteriorStep:
    """An iterate must be strictly inside the bounds and the nonlinear inequalities, or `direction` stalls."""

    is_published = False
    # These are set when the first direction is asked for.
    _multipliers: Multipliers
    _barrier: Barrier
    _step: PrimalDualStep
    _filter: Filter
    _progress: Progress
    _last_step: LastStep
    # Whether restoration has just ended at a stationary point of the violation.
    _is_least_violation: bool

    def __init__(self, model: Model) -> None:
        self._model, self._hessian = model, LagrangianHessian(model)
        self._curvature = Curvature.zero(model.region.lower.size)
        # The point to which the multipliers belong.
        self._x = np.zeros(0)
        # Those of an earlier run, until the first direction has used them.
        self._earlier: UsersMultipliers | None = None

    @property
    def hessian(self) -> sparse.csr_array:
        """That of the Lagrangian at the last direction, in the model's scaling."""
        return self._curvature.as_matrix()

    @property
    def hessian_patterns(self) -> dict[str, Matrix]:
        return self._hessian.patterns

    def start_from(self, earlier: WarmStart) -> None:
        """Start from what an earlier run has left. This must come before the first direction."""
        self._hessian, self._earlier = LagrangianHessian(self._model, earlier.hessian_patterns), earlier.multipliers

    def direction(self, current: Iterate) -> Direction:
        if np.array_equal(current.x, self._x) and not self._objective_scale.is_outdated(current):
            self._rescale_equalities(current)
            self._linearise(current, self._level)
            self._bound_multipliers(current)
        else:
            self._start(current)
        if self._earlier and (net := warm.net_multipliers(self._form, self._earlier)) is not None:
            self._start_warm(current, net)
        else:
            self._update_barrier(current)
            self._load_hessian(current)
        self._earlier = None
        self._solve_newton_system()
        here, multipliers = self._here, self._multipliers
        estimates = multipliers, multipliers.after(self._step.newton, self._step.duals)
        best = min(estimates, key=lambda one: one.optimality_error(here, self._gradient))
        direction = as_direction(here, current, best, self._step.newton.v)
        direction.find_lower = partial(self._find_lower, current, best)
        return direction

    def window_maximum(self, current: Iterate) -> None:
        return None

    def advance(self, current: Iterate, direction: Direction) -> Iterate:
        is_unmet = current.violation_beyond_noise > self._model.tolerance
        if is_unmet and self._is_least_violation:
            self._is_least_violation = False
            raise Stall(Exit.EQUALITY_UNMET)
        is_stuck = self._progress.is_idle or (is_unmet and self._progress.is_jammed)
        if not is_stuck and (new := self._search(current)):
            return new
        if self._progress.is_idle and is_unmet and (new := self._onto_equalities()):
            return new
        LOG.debug("interior step stalled: %s", "its steps gain nothing" if is_stuck else "no length was accepted")
        self._filter.clear()
        self._progress = Progress()
        if not is_unmet:
            raise Stall(Exit.LINE_SEARCH_FAILED)
        self._filter.add(self._merit(self._here.point))
        new, is_stationary = restore(self._model, current)
        if new is None:
            raise Stall(Exit.EQUALITY_UNMET if is_stationary else Exit.LINE_SEARCH_FAILED)
        self._is_least_violation = is_stationary
        self._move_to(new, first_parameter(self._form.owners.size, self._objective_scale.size(new)))
        self._multipliers = Multipliers.first(self._here, self._gradient, self._barrier.coefficients)
        return new

    def _start_warm(self, current: Iterate, net: Array) -> None:
        """A trial step with a tiny barrier parameter shows how much the problem has changed, and so which one suits."""
        cold, self._error = self._barrier.parameter, np.inf
        parameter = warm.LEAST_PARAMETER_SHARE * cold
        for is_trial in (True, False):
            self._move_to(current, parameter)
            self._barrier = Barrier(self._here, parameter)
            self._multipliers = warm.recentred(self._here, net, parameter)
            if is_trial:
                self._load_hessian(current)
                self._solve_newton_system()
                parameter = min(max(warm.parameter_for(self._step), parameter), cold)
        LOG.debug("interior step starts warm, with the barrier parameter %.3g in place of %.3g", parameter, cold)

    def _load_hessian(self, current: Iterate) -> None:
        self._curvature = self._hessian.at(current, *self._multipliers.for_model())
        self._system.load(self._curvature, self._here.jacobian, self._scale)

    def _solve_newton_system(self) -> None:
        here, multipliers = self._here, self._multipliers
        self._factorise()
        self._targets = self._barrier.targets(here, multipliers)
        self._step = primal_dual_step(here, self._gradient, multipliers, self._targets, self._barrier.coefficients)
        if not (all_finite(self._step.newton.values) and all_finite(self._step.newton.multipliers)):
            raise Stall(Exit.NO_DIRECTION)

    def _rescale_equalities(self, current: Iterate) -> None:
        form, multipliers = self._form, self._multipliers
        if (ratios := form.rescale_equalities(current)) is not None:
            LOG.debug("equalities rescaled by factors from %.3g to %.3g", ratios.min(), ratios.max())
            self._multipliers = Multipliers(form, multipliers.duals, multipliers.equalities / ratios)
            self._filter = Filter(self._merit(form.point_of(current, self._level)).violation)
            self._progress, self._growth = Progress(), MultiplierGrowth()

    def _bound_multipliers(self, current: Iterate) -> None:
        form, here, growth = self._form, self._here, self._growth
        if form.is_linear_equality.all():
            return
        growth.note(self._multipliers, self._gradient, self._last_step.was_shifted)
        if growth.is_fed_by_shifts:
            LOG.debug("multipliers estimated afresh: shifted steps have raised them to %.3g", growth.largest)
            self._multipliers = Multipliers.fitted(here, self._gradient, self._multipliers.duals)
            self._shift, self._growth = 0.0, MultiplierGrowth()
        elif growth.is_growing and form.keep_small_residuals(here.point, current.violation):
            LOG.debug("degenerate equalities keep their residuals: a multiplier has grown to %.3g", growth.largest)
            self._linearise(current, self._level)
            self._filter.clear()

    def _update_barrier(self, current: Iterate) -> None:
        here, barrier, multipliers = self._here, self._barrier, self._multipliers
        size = self._objective_scale.size(current)
        noise: Array | float = 0.0
        if current.errors and self._model.uses_differences:
            noise = NOISE_BOUND * self._scale * current.slope_errors(*multipliers.for_model())
            # Where a whole step predicts no more than the noise, the slopes have nothing left to tell.
            noise = np.inf if self._last_step.length == 1 and not self._last_step.change else noise
        self._error = barrier.error(here, self._gradient, multipliers, size, noise)
        if barrier.rise(self._last_step, size):
            central = np.minimum(barrier.coefficients / here.point.slacks, MAX_DUAL_RISE * multipliers.duals)
            duals = np.maximum(multipliers.duals, central)
            self._multipliers = Multipliers(self._form, duals, multipliers.equalities)
            self._filter.clear()
        elif barrier.lower(self._error, self._last_step if self._progress.is_gaining else LastStep(), size):
            self._filter.clear()
            self._progress = Progress()

    def _onto_equalities(self) -> Iterate | None:
        """Meet the equalities by themselves, if one step halves their violation. Noisy steps keep breaking them."""
        here, form = self._here, self._form
        way, kept = here.onto_equalities(), np.ones(form.owners.size, dtype=bool)
        for point in here.trial_points(way, step_to_boundary(here.point.slacks, way.slacks), kept):
            if self._merit(point).violation <= self._merit(here.point).violation / 2 and (new := form.iterate(point)):
                self._x, self._level = new.x, float(point.v[-1])
                return new
        return None

    def _find_lower(self, current: Iterate, multipliers: Multipliers, gain: float) -> Iterate | None:
        """A point along a direction of negative curvature that is lower by ``gain``, whatever the equalities cost."""
        here, form = self._here, self._form
        gain = self._scale * (gain + current.noise_bound)
        sharpest = self._scale * (abs(self._curvature.sparse_part) @ current.scales * current.scales).max()
        if (way := negative_curvature(here, multipliers, max(gain, EPS**0.5 * sharpest))) is None:
            return None
        way = max(
            way, here.along(-way.v, way.multipliers), key=lambda one: step_to_boundary(here.point.slacks, one.slacks)
        )
        length, kept = step_to_boundary(here.point.slacks, way.slacks) / 2, np.ones(form.owners.size, dtype=bool)
        # The functions need have no value there, and an error must not lose the answer.
        with only_checking():
            for trial in range(SADDLE_TRIALS):
                for point in here.trial_points(way, length / 4**trial, kept):
                    penalty = 2 * np.abs(multipliers.equalities) @ np.abs(point.residuals)
                    if self._scale * (largest(point.signed[1]) - current.objective) + penalty < -gain:
                        return form.iterate(point)
        return None

    def _start(self, first: Iterate) -> None:
        self._objective_scale = ObjectiveScale.at(first)
        self._scale = self._objective_scale.factor
        self._form = form = StandardForm(
            self._model, first.x, first.constraints, first.constraint_gradients, self._scale
        )
        form.admit(first.x)
        self._system = KktSystem(form.fixed, form.scales.size)
        parameter = first_parameter(form.owners.size, self._objective_scale.size(first))
        self._move_to(first, parameter)
        if not (self._here.point.slacks > 0).all():
            self._x = first.x[:0]
            raise Stall(Exit.NO_DIRECTION)
        self._barrier, self._progress = Barrier(self._here, parameter), Progress()
        self._filter = Filter(self._merit(self._here.point).violation)
        self._multipliers = Multipliers.first(self._here, self._gradient, self._barrier.coefficients)
        self._is_least_violation = False

    def _move_to(self, iterate: Iterate, parameter: float) -> None:
        """Go to a point that no Newton step has led to. A minimax level starts above every objective."""
        top = self._scale * iterate.objective
        self._x, self._shift, self._last_step, self._growth = iterate.x, 0.0, LastStep(), MultiplierGrowth()
        self._level = top + max(parameter * iterate.objectives.size, COST_ROUNDING * abs(top))
        self._linearise(iterate, self._level)

    def _linearise(self, current: Iterate, level: float) -> None:
        form = self._form
        gradients = current.constraint_gradients, current.objective_gradients
        self._here = Linearisation(form, self._system, form.point_of(current, level), *gradients)
        if current.errors:
            self._here.add_noise(form.nonlinear, current.errors.constraints)
            if form.is_minimax:
                self._here.add_noise(form.levels, current.errors.objectives)
        if form.is_minimax:
            self._gradient = np.append(np.zeros(form.n), 1.0)
        else:
            self._gradient = self._scale * current.objective_gradients[0]

    def _factorise(self) -> None:
        """Shift the Hessian until the inertia is right (algorithm IC of Wächter and Biegler)."""
        curvatures = self._multipliers.duals / self._here.point.slacks
        shift = 0.0
        while not self._here.factorise(curvatures, shift / self._here.scales**2):
            if shift:
                shift *= 8 if self._shift else 100
            else:
                shift = self._shift / 3 or FIRST_SHIFT
            if shift > LARGEST_SHIFT:
                raise Stall(Exit.NO_DIRECTION)
        self._shift, self._is_shifted = shift or self._shift, shift > 0

    def _cost(self, point: Point) -> float:
        return float(point.v[-1] if self._form.is_minimax else self._scale * point.signed[1][0])

    def _merit(self, point: Point) -> Merit:
        violation = float(np.abs(point.residuals[~self._form.is_linear_equality]).sum())
        return Merit(violation, self._cost(point) + self._barrier.value(point.slacks))

    def _noise(self, current: Iterate) -> float:
        """The error in the barrier function: that of the cost, and that of the rows at their multipliers."""
        form, here = self._form, self._here
        of_slacks = (self._targets / here.point.slacks) @ here.rounding[form.owners]
        of_equalities = np.abs(self._multipliers.equalities) @ here.rounding[form.size + form.equalities]
        of_cost = np.abs(self._gradient) @ here.rounding[: form.size] + COST_ROUNDING * abs(self._cost(here.point))
        return float(of_slacks + of_equalities + of_cost + self._scale * current.noise_bound)

    def _search(self, current: Iterate) -> Iterate | None:
        form, start, (newton, dual_step, length, _, slope) = self._form, self._here.point, self._step
        old, noise = self._merit(start), self._noise(current)
        self._last_step = LastStep(length, abs(slope) * (abs(slope) > noise), self._is_shifted)
        length /= max(1.0, length * largest(np.abs(newton.v) / self._here.scales) / LONGEST_MOVE)
        kept = np.ones(start.slacks.size, dtype=bool)
        for halvings in range(MAX_HALVINGS):
            for point in self._here.trial_points(newton, length, kept):
                merit = self._merit(point)
                if self._filter.accept(old, merit, slope, length, noise):
                    if (new := form.iterate(point)) is None:
                        break
                    self._progress.note(old, merit, length, self._error, noise)
                    central = self._targets / point.slacks
                    self._multipliers = self._multipliers.moved(newton, dual_step, length, central)
                    self._x, self._level = new.x, float(point.v[-1])
                    return new
                # Only the first trial is corrected for the filter's sake.
                if halvings:
                    break
            length /= 2
        return None
