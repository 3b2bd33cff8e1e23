"""The search for feasibility that phase 1 and the restoration phase share.

Some rows are *soft*: they may be broken, at a quadratic penalty. The others are kept. Damped Newton steps minimise

    (|soft residuals / w|^2 + |(s - soft slacks) / w|^2) / 2 - sum(log(s)) - sum(log(kept slacks))

with the widths w = sqrt(rho) * sizes, while rho falls to 0. The best s has a closed form. If the rows have an interior,
their violation falls like rho; if they can be met but leave no room, like sqrt(rho); and if they conflict, it stays.

The rows' sizes are taken afresh at every point. A violation over its size is then the distance to the row's limit, in
the variables' scales, however steep or flat the row was at the start.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fsqp._arrays import EPS, Array, Mask, all_finite, largest
from fsqp._log import LOG
from fsqp._matrices import times_rows
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.form import Point, StandardForm
from fsqp._solver.steps.interior.hessians import LagrangianHessian
from fsqp._solver.steps.interior.hessians.curvature import Curvature
from fsqp._solver.steps.interior.kkt import KktSystem
from fsqp._solver.steps.interior.multipliers import Multipliers
from fsqp._solver.steps.interior.newton import MAX_HALVINGS, Linearisation, NewtonStep, step_to_boundary

# rho starts at this part of the squared violation.
FIRST_RHO = 1e-2
# Factors for rho: when the barrier outweighs the penalty; when the steps have converged, or only the least damping
# holds them back; and when only linear equalities are left, which a full step meets the better the smaller rho is.
RHO_AFTER_BALANCE, RHO_AFTER_CONVERGENCE, RHO_FOR_LINEAR_EQUALITIES = 1e-1, 1e-2, 1e-4
# The search ends if the steps converge although rho is below this part of min(1, violation^2).
LAST_RHO = 1e-10
# The least weight of |step / scales|^2 / 2. With 100, the barrier alone moves x by at most a tenth in a step.
LEAST_DAMPING = 100.0
# Times rho, the damping is at least this, so that the Newton system stays regular as rho falls.
LEAST_RELATIVE_DAMPING = 1e-14
# A step is damped if the damping term makes up this part of the decrease that it predicts.
DAMPED_SHARE = 0.1
# In phase 1, a variable's scale is at most the move that changes an inequality by this many times the first violation.
SCALE_IN_VIOLATIONS = 100.0
# That limit grows by this factor with each step, since a small violation may still need a long move.
SCALE_GROWTH = 2.0
# A step gains little if it predicts less than this part of the penalty, beyond 1 for each logarithm.
LITTLE_GAIN = 1e-3
# Steps that were cut or damped show no convergence. But rho falls after so many of them in a row that gain little.
MAX_STEPS_OF_LITTLE_GAIN = 10
# The violation is stationary if a move of one scale in every variable changes it by at most this part, to first order.
STATIONARY_SLOPE = 1e-2
# A step must achieve this part of the predicted decrease.
ARMIJO_SHARE = 0.1
# A perturbation is about this part of the scales.
PERTURBATION = 1e-2
MAX_STEPS = 300


class _Step(NamedTuple):
    newton: NewtonStep
    dual_step: Array
    # The merit function's, along the whole step.
    slope: float
    # The length that the kept slacks allow.
    longest: float
    # |step / scales|^2
    squared_length: float


class PenaltySearch:
    """``gradients`` is the constraints' Jacobian at the first point.

    If that point breaks no limit, rho starts as if the violation were ``least``.
    It then moves inside by a tenth of that.
    """

    def __init__(
        self,
        form: StandardForm,
        point: Point,
        gradients: sparse.csr_array | None,
        soft_slacks: Mask,
        soft_equalities: Mask,
        least: float = 0.0,
    ) -> None:
        self._form, self.soft_slacks, self._soft_equalities = form, soft_slacks, soft_equalities
        self._system = KktSystem(form.fixed, form.scales.size)
        self._move_to(point, gradients)
        allowed = form.tolerance * self._slack_sizes + self.here.rounding[form.owners]
        is_on_limits = (point.slacks >= -allowed).all() and self.violation() < least
        self.rho = FIRST_RHO * max(self.violation(), least * is_on_limits, EPS) ** 2
        # Whether `steps` has ended at a stationary point of the violation. If not, the search has stalled.
        self.is_stationary = False
        self._damping = LEAST_DAMPING
        self._rows: tuple[Model, LagrangianHessian] | None = None
        # A Hessian that is not given is costly, so it is left out until the rows' curvature has cut a step short.
        self._uses_curvature = form.has_nonlinear and all(
            form.model.hessian or one.source.hessian for one in form.model.constraints.evaluators
        )

    @property
    def point(self) -> Point:
        return self.here.point

    def violation(self) -> float:
        """The largest among the soft rows, over their sizes."""
        broken = -(self.point.slacks / self._slack_sizes)[self.soft_slacks].min(initial=0.0)
        return max(broken, np.abs(self.point.residuals / self._equality_sizes)[self._soft_equalities].max(initial=0.0))

    def positive_slacks(self, point: Point) -> Array:
        """The minimiser s = (slack + sqrt(slack^2 + 4 w^2)) / 2 for soft rows, and the slack itself for others."""
        widths = self.widths
        larger = (np.abs(point.slacks) + np.hypot(point.slacks, 2 * widths)) / 2
        return np.where(self.soft_slacks, np.where(point.slacks > 0, larger, widths**2 / larger), point.slacks)

    def perturb(self) -> None:
        """Move a little in a random direction, within the kept rows. Symmetry can hold Newton's steps at a saddle."""
        here, form, slacks = self.here, self._form, self.point.slacks
        scales, kept = np.minimum(here.scales, self._longest_scales()), ~self.soft_slacks
        self._system.load(Curvature.zero(form.n), here.jacobian)
        # The soft rows are left free. The metric's unit is one perturbation, and for a kept limit, its slack.
        softness = np.where(self._soft_equalities, self._equality_sizes**2 / EPS, 0.0)
        if not here.factorise(np.where(kept, slacks**-2.0, 0.0), (PERTURBATION * scales) ** -2.0, softness):
            return
        force = np.random.default_rng(0).standard_normal(form.size) / (PERTURBATION * scales)
        step = here.along(*self._system.solve(force, np.zeros(form.scales.size)))
        self._search(step, step_to_boundary(slacks[kept], step.slacks[kept]) / 2, np.inf, -1.0)

    def steps(self) -> Iterator[Linearisation]:
        """The linearisation at each point, from the first on, until no more can be gained."""
        soft, logarithms = self.soft_slacks, 1 + self.soft_slacks.size
        duals = 1 / np.maximum(np.abs(self.point.slacks), soft * self.widths)
        self._multipliers = Multipliers(self._form, duals, np.zeros(self._soft_equalities.size))
        longest_scales, small_gains, stationary_violation = self._longest_scales(), 0, np.nan
        for _ in range(MAX_STEPS):
            yield self.here
            least_damping = max(LEAST_DAMPING, LEAST_RELATIVE_DAMPING / self.rho)
            self._damping = max(self._damping, least_damping)
            scales = np.minimum(self.here.scales, longest_scales)
            longest_scales *= SCALE_GROWTH
            if (step := self._newton_step(scales)) is None:
                LOG.debug("search for feasibility stalled: no damping makes the Newton system regular")
                return
            if self._shows_stationarity(step):
                stationary_violation = self.violation()
            penalty, barrier = self._merit(self.point)
            is_damped = self._damping * step.squared_length > -DAMPED_SHARE * step.slope
            is_least_damping = self._damping <= least_damping
            length = self._take(step, penalty + barrier)
            remaining = self._merit(self.point)[0]
            small_gains = small_gains + 1 if -step.slope <= LITTLE_GAIN * penalty + logarithms else 0
            is_free = length == step.longest and (is_least_damping or not is_damped)
            has_converged = not length or (small_gains and is_free) or small_gains > MAX_STEPS_OF_LITTLE_GAIN
            # A scale that was guessed too short hides a slope from the test for stationarity, but not from the step.
            is_moving = length * largest(np.abs(step.newton.v) / scales) > LEAST_DAMPING**-0.5
            if has_converged and self.rho < max(LAST_RHO * min(1.0, self.violation()) ** 2 * (not is_moving), EPS**2):
                self.is_stationary = abs(self.violation() - stationary_violation) <= STATIONARY_SLOPE * self.violation()
                return
            is_held_back = length == 1 and is_damped and is_least_damping and remaining > DAMPED_SHARE * penalty
            if has_converged or is_held_back or remaining <= logarithms:
                small_gains = 0
                if length == 1 and not self._form.has_nonlinear and (self.point.slacks > 0).all():
                    self.rho *= RHO_FOR_LINEAR_EQUALITIES
                else:
                    self.rho *= RHO_AFTER_CONVERGENCE if has_converged or is_held_back else RHO_AFTER_BALANCE
        LOG.debug("search for feasibility stalled: %d steps did not converge", MAX_STEPS)

    @property
    def widths(self) -> Array:
        return self.rho**0.5 * self._slack_sizes

    @property
    def _softness(self) -> Array:
        """w^2 for a soft equality, and 0 for another."""
        return self._soft_equalities * self.rho * self._equality_sizes**2

    def _move_to(self, point: Point, gradients: sparse.csr_array | None) -> None:
        form = self._form
        self.here, self._gradients = Linearisation(form, self._system, point, gradients), gradients
        if form.has_nonlinear and form.model.derivatives.is_noisy:
            self.here.add_noise(form.nonlinear, form.model.row_errors(form.model.constraints, point.outputs[0]))
        self.sizes = self.here.sizes()
        self._slack_sizes, self._equality_sizes = self.sizes[form.owners], self.sizes[form.size + form.equalities]

    def _newton_step(self, scales: Array) -> _Step | None:
        """The primal-dual step for s z = 1 and s - slack = w^2 z. None if no damping gives the right inertia."""
        form, here, soft, duals = self._form, self.here, self.soft_slacks, self._multipliers.duals
        slacks, softness, metric = self.positive_slacks(here.point), self._softness, scales**-2.0
        self._system.load(self._curvature() if self._uses_curvature else Curvature.zero(form.n), here.jacobian)
        curvatures = duals / (slacks + soft * self.widths**2 * duals)
        while not here.factorise(curvatures, self._damping * metric, softness):
            self._damping *= 10
            if self._damping * self.rho > 1 / EPS:
                return None
        newton = here.step(np.zeros(form.size), 1 / slacks, np.zeros(form.scales.size))
        of_equalities = here.point.residuals * newton.values[form.size + form.equalities] / softness
        slope = of_equalities[self._soft_equalities].sum() - (newton.slacks / slacks).sum()
        longest = step_to_boundary(slacks[~soft], newton.slacks[~soft])
        return _Step(
            newton, 1 / slacks - duals - curvatures * newton.slacks, slope, longest, float(newton.v**2 @ metric)
        )

    def _take(self, step: _Step, merit: float) -> float:
        """Move the point, the multipliers and the damping. Return the step's length, or 0 if none was accepted."""
        form, soft, old = self._form, self.soft_slacks, self._multipliers
        length = self._search(step.newton, step.longest, merit, step.slope)
        if length < step.longest:
            self._uses_curvature = form.has_nonlinear
        if not length:
            return length
        dual_length = step_to_boundary(old.duals[~soft], step.dual_step[~soft])
        duals = np.maximum(old.duals + np.where(soft, length, dual_length) * step.dual_step, soft * old.duals / 100)
        equalities = old.equalities + length * (step.newton.multipliers[form.equalities] - old.equalities)
        # Where the linear model has failed, these may lag far behind. The penalty's own slopes bound them.
        most = np.where(self._soft_equalities, np.abs(self.point.residuals) / self._softness, 0.0)
        self._multipliers = Multipliers(form, duals, np.clip(equalities, -most, most))
        # Levenberg and Marquardt's rule. Where the rows' curvature cut the step, the damping takes its place.
        if length < step.longest and form.has_nonlinear:
            needed = -step.slope / max(step.squared_length, EPS**2) * (step.longest / length - 1)
            self._damping = min(self._damping + needed, 100 * self._damping)
        else:
            self._damping /= 5
        return length

    def _shows_stationarity(self, step: _Step) -> bool:
        """Whether the rows, weighted by the step's multipliers, sum to a violated row that has no slope.

        With V = y . residuals - z . slacks and z >= 0, that is V > 0 and |grad V| . scales <= STATIONARY_SLOPE * V.
        Neither the damping nor the rows' units enter this test.
        """
        form, point = self._form, self.point
        duals = np.maximum(self._multipliers.duals + step.dual_step, 0.0)
        estimates = Multipliers(form, duals, step.newton.multipliers[form.equalities])
        total = estimates.equalities @ point.residuals - duals @ point.slacks
        slopes = np.abs(estimates.stationarity(self.here, np.zeros(form.size)))
        return bool(slopes @ self.here.scales < STATIONARY_SLOPE * total)

    def _longest_scales(self) -> Array | float:
        """Before the objective is called, a guessed scale may be far too long. The inequalities' slopes limit it."""
        form = self._form
        if not (form.has_nonlinear and self.soft_slacks.any()):
            return np.inf
        rows = times_rows(self.here.jacobian, 1 / self.sizes[form.size :])
        entries = slice(*rows.indptr[[form.nonlinear.start, form.nonlinear.start + form.model.inequalities]])
        slopes = np.zeros(form.size)
        np.maximum.at(slopes, rows.indices[entries], np.abs(rows.data[entries]))
        return SCALE_IN_VIOLATIONS * (self.rho / FIRST_RHO) ** 0.5 / slopes

    def _curvature(self) -> Curvature:
        """That of the nonlinear rows, at their multipliers. For its Hessian models, the rows pose as objectives."""
        form, point = self._form, self.point
        if self._rows is None:
            model = replace(form.model.violation_model(), objectives=form.model.constraints, goal=-np.inf)
            self._rows = model, LagrangianHessian(model)
        (model, hessian), none = self._rows, point.v[:0]
        values = (none, point.outputs[0]), (none, point.signed[0])
        iterate = model.iterate(point.v, *values, (self._gradients, form.no_rows))
        assert iterate is not None
        return hessian.at(iterate, (self._multipliers.rows * form.scales)[form.nonlinear], none)

    def _merit(self, point: Point) -> tuple[float, float]:
        """The penalty term and the barrier term."""
        slacks = self.positive_slacks(point)
        residuals = (point.residuals / self._equality_sizes)[self._soft_equalities] / self.rho**0.5
        excesses = (self.widths / slacks)[self.soft_slacks]
        return (residuals.dot(residuals) + excesses.dot(excesses)) / 2, -np.log(slacks).sum()

    def _search(self, step: NewtonStep, length: float, merit: float, slope: float) -> float:
        """Go to the first point that meets Armijo's condition, and return the step's length; 0 if there is none."""
        form = self._form
        for _ in range(MAX_HALVINGS if slope < 0 else 0):
            for point in self.here.trial_points(step, length, ~self.soft_slacks, keeps_linear=form.has_nonlinear):
                if sum(self._merit(point)) <= merit + ARMIJO_SHARE * length * slope:
                    gradients = None
                    if form.has_nonlinear:
                        gradients = form.model.constraint_gradients(point.v, point.outputs[0])
                        if not all_finite(gradients.data):
                            break
                    self._move_to(point, gradients)
                    return length
            length /= 2
        return 0.0
