"""The primal-dual interior step with a filter line search (Wächter and Biegler, 2006), kept feasible."""

import numpy as np
from scipy import sparse

from fsqp._arrays import EPS, Array, all_finite, norm, sizes_of
from fsqp._solver.evaluation.iterate import Direction, Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.interface.status import Stall, Status
from fsqp._solver.steps.interior.filter import Filter, Merit
from fsqp._solver.steps.interior.form import ROUNDING, Point, StandardForm
from fsqp._solver.steps.interior.hessians.curvature import Curvature, HessianModel
from fsqp._solver.steps.interior.kkt import KktSystem
from fsqp._solver.steps.interior.multipliers import Multipliers, as_direction
from fsqp._solver.steps.interior.newton import Linearisation, NewtonStep, step_to_boundary
from fsqp._solver.steps.interior.restoration import restore

# The objective is scaled down until no entry of its first gradient exceeds this.
STEEPEST = 100.0
FIRST_BARRIER = 0.1
# A barrier problem is solved when its errors are within this multiple of the barrier parameter.
BARRIER_TOLERANCE = 10.0
# Differenced gradients may allow no better stationarity than this, relative to the objective. Below it, the
# stationarity need only keep up with the summed complementarity.
ROUGH_STATIONARITY = 1e-6
# The first shift of the Hessian's diagonal that is tried, and the largest.
FIRST_SHIFT = 1e-4
LARGEST_SHIFT = 1e30
# The line search gives up after so many halvings.
MAX_HALVINGS = 25
# The step has stalled after so many in a row that lower neither the barrier function nor the optimality error.
MAX_IDLE_STEPS = 5
# Restoration takes over after so many steps in a row that are shorter than SHORT_STEP while the equalities are unmet.
MAX_SHORT_STEPS = 10
SHORT_STEP = 1e-2


class InteriorStep:
    """``first`` must be strictly inside the bounds and the nonlinear inequalities, as phase 1 leaves it."""

    _here: Linearisation
    _newton: NewtonStep
    _multipliers: Multipliers

    def __init__(self, model: Model, first: Iterate, hessian: HessianModel) -> None:
        self._model, self._hessian = model, hessian
        steepest = float(abs(first.objective_gradients).max())
        # A sum over n terms that is of order 1 has a gradient of order 1 / n, and is scaled up to match its barrier.
        self._scale = min(STEEPEST / steepest, max(1.0, min(1 / steepest, first.x.size))) if steepest else 1.0
        self._form = form = StandardForm(model, first.constraint_gradients, self._scale)
        form.admit(first.x)
        self._system = KktSystem(form.fixed, form.scales.size)
        self._barrier = FIRST_BARRIER
        self._curvature = Curvature.zero(form.n)
        self._shift = 0.0
        self._begin(first)
        self._filter = Filter(self._violation(self._point))

    @property
    def hessian(self) -> sparse.csr_array:
        """That of the Lagrangian at the last direction, in the model's scaling."""
        return self._curvature.as_matrix()

    def direction(self, current: Iterate) -> Direction:
        if not np.array_equal(current.x, self._point.v[: self._form.n]):
            self._begin(current)
        self._linearise(current, self._point.v[-1])
        self._lower_barrier(current)
        weights, nonlinear = self._multipliers.for_model(self._form)
        self._curvature = self._hessian.at(current, weights, nonlinear)
        self._system.load(self._curvature.times(self._scale), self._here.jacobian)
        self._factorise()
        self._solve()
        estimates = self._multipliers, self._multipliers.after(self._form, self._newton, self._dual_step)
        best = min(estimates, key=lambda one: one.optimality_error(self._here, self._gradient))
        return as_direction(self._here, current, best, self._newton.v)

    def advance(self, current: Iterate, direction: Direction) -> Iterate:
        is_unmet = current.unmet > self._model.equality_tolerance
        is_stuck = self._idle_steps >= MAX_IDLE_STEPS or (is_unmet and self._short_steps >= MAX_SHORT_STEPS)
        if not is_stuck and (new := self._search(current)):
            return new
        self._idle_steps = self._short_steps = 0
        self._least_error = np.inf
        if not is_unmet:
            self._filter.clear()
            raise Stall(Status.LINE_SEARCH_FAILED)
        self._filter.clear()
        self._filter.add(self._merit(self._point))
        new = restore(self._model, current)
        self._begin(new)
        return new

    def _begin(self, first: Iterate) -> None:
        """Start at a point that no step of ours has led to."""
        level = self._scale * first.objective
        self._linearise(first, level + max(self._barrier * first.objectives.size, 1e3 * EPS * abs(level)))
        if not (self._point.slacks > 0).all():
            raise Stall(Status.D0_FAILED)
        self._multipliers = Multipliers.first(self._here, self._gradient, self._barrier)
        self._idle_steps = self._short_steps = 0
        self._least_error = np.inf

    def _linearise(self, current: Iterate, level: float) -> None:
        form = self._form
        self._point = form.point_of(current, level)
        jacobian = form.jacobian(current.constraint_gradients, current.objective_gradients)
        self._here = Linearisation(form, self._system, self._point, jacobian)
        if form.is_minimax:
            self._gradient = np.append(np.zeros(form.n), 1.0)
        else:
            self._gradient = self._scale * current.objective_gradients[0]

    def _targets(self) -> Array:
        """What each product of slack and multiplier aims at: the barrier parameter, unless rounding hides that slack."""
        return np.maximum(self._barrier, self._multipliers.duals * self._here.rounding[self._form.owners])

    def _lower_barrier(self, current: Iterate) -> None:
        """Fiacco and McCormick's rule: once a barrier problem is solved, mu becomes mu^1.5, within mu / 100 and mu / 5."""
        form, here, multipliers = self._form, self._here, self._multipliers
        residual = np.abs(multipliers.stationarity(here, self._gradient))
        # Large multipliers leave large errors, so those count relative to a mean multiplier above 100.
        size = max(1.0, multipliers.mean() / STEEPEST)
        stationarity = residual.max() / size
        value = self._scale * max(abs(current.objective), 1.0)
        relative = (residual / np.maximum(np.abs(self._gradient), value / sizes_of(self._point.v))).max()
        violation = (np.abs(self._point.residuals) - here.rounding[form.size + form.equalities])[
            ~form.is_linear_equality
        ].max(initial=0.0)
        products = multipliers.duals * self._point.slacks
        while True:
            mu = self._barrier
            complementarity = np.abs(products - self._targets()).max(initial=0.0) / size
            is_stationary = relative <= min(ROUGH_STATIONARITY, mu * products.size / value)
            self._error = max(stationarity, violation, complementarity)
            error = max(violation, complementarity) if is_stationary else self._error
            if error > BARRIER_TOLERANCE * mu or mu * products.size <= EPS * value:
                break
            self._barrier = max(min(mu / 5, mu**1.5), mu / 100)
            self._filter.clear()
            self._least_error = np.inf
        self._weights = self._targets()

    def _factorise(self) -> None:
        """Shift the Hessian until the inertia is right (algorithm IC of Wächter and Biegler)."""
        curvatures = self._multipliers.duals / self._point.slacks
        shift = 0.0
        while not self._here.factorise(curvatures, shift):
            if shift:
                shift *= 8 if self._shift else 100
            else:
                shift = self._shift / 3 or FIRST_SHIFT
            if shift > LARGEST_SHIFT:
                raise Stall(Status.D0_FAILED)
        self._shift = shift or self._shift

    def _solve(self) -> None:
        slacks, duals = self._point.slacks, self._multipliers.duals
        self._newton = self._here.step(self._gradient, self._weights / slacks, self._multipliers.rows(self._form))
        if not (all_finite(self._newton.values) and all_finite(self._newton.multipliers)):
            raise Stall(Status.D0_FAILED)
        self._dual_step = self._multipliers.dual_step(self._here, self._newton, self._weights)

    def _violation(self, point: Point) -> float:
        return float(np.abs(point.residuals[~self._form.is_linear_equality]).sum())

    def _merit(self, point: Point) -> Merit:
        cost = point.v[-1] if self._form.is_minimax else self._scale * point.signed[1][0]
        return Merit(self._violation(point), float(cost - self._barrier * np.log(point.slacks).sum()))

    def _noise(self, current: Iterate) -> float:
        """The error in the barrier function: that of the objective, and that of the rows at their multipliers."""
        form, here = self._form, self._here
        of_slacks = (self._weights / self._point.slacks) @ here.rounding[form.owners]
        of_equalities = np.abs(self._multipliers.equalities) @ here.rounding[form.size + form.equalities]
        of_cost = np.abs(self._gradient) @ here.rounding[: form.size] + ROUNDING * abs(self._merit(self._point).barrier)
        return float(of_slacks + of_equalities + of_cost + self._scale * current.blur)

    def _search(self, current: Iterate) -> Iterate | None:
        form, start, newton = self._form, self._point, self._newton
        old, noise = self._merit(start), self._noise(current)
        slope = float(self._gradient @ newton.v - (self._barrier / start.slacks) @ newton.slacks)
        length = step_to_boundary(start.slacks, newton.slacks)
        kept = np.ones(start.slacks.size, dtype=bool)
        for halvings in range(MAX_HALVINGS):
            for point in self._here.trial_points(newton, length, kept):
                merit = self._merit(point)
                if not self._filter.accept(old, merit, slope, length, noise):
                    # Only the first trial is corrected for the equalities' curvature, and only if that is to blame.
                    if halvings or merit.violation <= max(old.violation * (1 - length / 2), 0.0):
                        break
                    continue
                if (new := form.iterate(point)) is None:
                    break
                is_idle = old.barrier - merit.barrier <= noise and self._error >= 0.9 * self._least_error
                self._idle_steps = (
                    self._idle_steps + 1 if is_idle and merit.violation >= (1 - 1e-3) * old.violation else 0
                )
                self._short_steps = self._short_steps + 1 if length < SHORT_STEP else 0
                self._least_error = min(self._least_error, self._error)
                self._multipliers.move(form, newton, self._dual_step, length, self._weights / point.slacks)
                self._point = point
                self._last = length, halvings  # DBG
                return new
            length /= 2
        return None
