"""The search for feasibility that phase 1 and the restoration phase share.

Some rows are *soft*: they may be broken, at a quadratic penalty. The others are kept. Damped Newton steps minimise

    (|soft equalities' residuals|^2 + |s - soft slacks|^2) / (2 rho) - sum(log(s)) - sum(log(kept slacks))

while rho falls to 0. The best s has a closed form. If the rows have an interior, their violation falls like rho;
if they can be met but leave no room, like sqrt(rho); and if they conflict, it stays.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from fsqp._arrays import EPS, Array, Mask, all_finite
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.form import Point, StandardForm
from fsqp._solver.steps.interior.hessians import LagrangianHessian
from fsqp._solver.steps.interior.hessians.curvature import Curvature
from fsqp._solver.steps.interior.kkt import KktSystem
from fsqp._solver.steps.interior.multipliers import Multipliers
from fsqp._solver.steps.interior.newton import Linearisation, NewtonStep, step_to_boundary

# rho starts at this part of the squared violation, and is multiplied by it whenever the steps have caught up.
PENALTY_CUT = 1e-2
# The rows conflict if the violation stays although rho is below this part of min(1, violation^2).
CONFLICT = 1e-10
# The least weight of |step / scales|^2 / 2. With 100, the barrier alone moves x by at most a tenth in a step.
LEAST_DAMPING = 100.0
# In phase 1, a variable's scale is at most the move that changes an inequality by this many times the first violation.
SCALE_IN_VIOLATIONS = 100.0
# That limit grows by this factor with each step, since a small violation may still need a long move.
SCALE_GROWTH = 2.0
# The steps have caught up with rho when one predicts less than this part of the penalty, beyond the barrier's share.
CAUGHT_UP = 1e-3
# Times rho, the damping is at least this, so that the Newton system stays regular as rho falls.
LEAST_RELATIVE_DAMPING = 1e-14
# A step must achieve this part of the predicted reduction.
ARMIJO = 0.1
# The steps leave out the rows' curvature, which may be costly, until it has cut so many of them short.
GAUSS_NEWTON_CUTS = 3
MAX_STEPS = 300
MAX_HALVINGS = 30


class PenaltySearch:
    def __init__(self, form: StandardForm, point: Point, soft_slacks: Mask, soft_equalities: Mask) -> None:
        self.point = point
        self._form, self._soft_slacks, self._soft_equalities = form, soft_slacks, soft_equalities
        self._system = KktSystem(form.fixed, form.scales.size)
        # A start that is on a limit, and breaks none, is moved inside by about a thousandth.
        is_on_limit = soft_slacks.any() and self.violation() <= form.tolerance
        self.rho = PENALTY_CUT * (PENALTY_CUT if is_on_limit else max(self.violation(), EPS)) ** 2
        self._damping = LEAST_DAMPING
        self._rows: tuple[Model, LagrangianHessian] | None = None

    def violation(self) -> float:
        """The largest among the soft rows."""
        broken = -self.point.slacks[self._soft_slacks].min(initial=0.0)
        return max(broken, np.abs(self.point.residuals[self._soft_equalities]).max(initial=0.0))

    def positive_slacks(self, point: Point) -> Array:
        """The minimiser s = (slack + sqrt(slack^2 + 4 rho)) / 2 for soft rows, and the slack itself for others."""
        larger = (np.abs(point.slacks) + np.hypot(point.slacks, 2 * self.rho**0.5)) / 2
        return np.where(self._soft_slacks, np.where(point.slacks > 0, larger, self.rho / larger), point.slacks)

    def steps(self, gradients: sparse.csr_array | None) -> Iterator[Linearisation]:
        """The linearisation at each point, from the first on, until no more can be gained.

        ``gradients`` is the constraints' Jacobian at the first point.
        """
        form, soft = self._form, self._soft_slacks
        duals = 1 / self.positive_slacks(self.point)
        multipliers = np.zeros(form.scales.size)
        jacobian, cuts = form.jacobian(gradients), 0
        longest_scales = self._longest_scales(jacobian)
        for _ in range(MAX_STEPS):
            here = Linearisation(form, self._system, self.point, jacobian)
            yield here
            slacks = self.positive_slacks(self.point)
            duals = np.where(soft, 1 / slacks, duals)
            is_hard = cuts >= GAUSS_NEWTON_CUTS
            self._system.load(self._curvature(gradients, duals) if is_hard else Curvature.zero(form.n), jacobian)
            curvatures = duals / (slacks + self.rho * soft * duals)
            self._damping = max(self._damping, LEAST_RELATIVE_DAMPING / self.rho)
            metric = np.minimum(here.scales, longest_scales) ** -2.0
            longest_scales *= SCALE_GROWTH
            while not here.factorise(
                curvatures, self._damping * metric, np.where(self._soft_equalities, self.rho, 0.0)
            ):
                self._damping *= 100
                if self._damping * self.rho > 1 / EPS:
                    return
            step = here.step(np.zeros(form.size), 1 / slacks, multipliers)
            penalty, barrier = self._merit(self.point)
            residuals = self.point.residuals * self._soft_equalities
            slope = residuals @ step.values[form.size + form.equalities] / self.rho - (step.slacks / slacks).sum()
            longest = step_to_boundary(slacks[~soft], step.slacks[~soft])
            found = self._search(here, step, longest, penalty + barrier, slope)
            if found:
                self.point, length, gradients = found
                jacobian = form.jacobian(gradients) if form.has_nonlinear else jacobian
                change = 1 / slacks - duals - curvatures * step.slacks
                duals = duals + step_to_boundary(duals[~soft], change[~soft]) * change
                # Levenberg and Marquardt's rule. Where the rows' curvature cut the step, the damping takes its place.
                if length < longest and form.has_nonlinear:
                    cuts += 1
                    needed = -slope / max(step.v**2 @ metric, EPS**2) * (longest / length - 1)
                    self._damping = min(self._damping + needed, 100 * self._damping)
                else:
                    self._damping = max(LEAST_DAMPING, self._damping / 5)
            is_stationary = not found or -slope <= CAUGHT_UP * penalty + 1 + slacks.size
            if is_stationary or self._merit(self.point)[0] <= 1 + slacks.size:
                if is_stationary and self.rho < max(CONFLICT * min(1.0, self.violation()) ** 2, EPS**2):
                    return
                self.rho *= PENALTY_CUT

    def _longest_scales(self, jacobian: sparse.csr_array) -> Array | float:
        """Before the objective is called, a guessed scale may be far too long. The inequalities' slopes limit it."""
        form = self._form
        if not (form.has_nonlinear and self._soft_slacks.any()):
            return np.inf
        slopes = abs(jacobian[form.nonlinear][: form.model.inequalities]).max(axis=0).toarray().ravel()
        return SCALE_IN_VIOLATIONS * (self.rho / PENALTY_CUT) ** 0.5 / slopes

    def _curvature(self, gradients: sparse.csr_array | None, duals: Array) -> Curvature:
        """That of the nonlinear rows, at their multipliers. For its Hessian models, the rows pose as objectives."""
        form, point = self._form, self.point
        if self._rows is None:
            model = replace(form.model.violation_model(), objectives=form.model.constraints, is_phase_1=False)
            self._rows = model, LagrangianHessian(model)
        (model, hessian), none = self._rows, point.v[:0]
        values = (none, point.outputs[0]), (none, point.signed[0])
        iterate = model.iterate(point.v, *values, (gradients, sparse.csr_array((0, form.n))))
        assert iterate is not None
        weights = Multipliers(duals, point.residuals * self._soft_equalities / self.rho).rows(form) * form.scales
        return hessian.at(iterate, weights[form.nonlinear], none)

    def _merit(self, point: Point) -> tuple[float, float]:
        """The penalty term and the barrier term."""
        slacks = self.positive_slacks(point)
        residuals, excesses = point.residuals[self._soft_equalities], self.rho / slacks[self._soft_slacks]
        return (residuals.dot(residuals) + excesses.dot(excesses)) / (2 * self.rho), -np.log(slacks).sum()

    def _search(
        self, here: Linearisation, step: NewtonStep, length: float, merit: float, slope: float
    ) -> tuple[Point, float, sparse.csr_array | None] | None:
        """The next point, the step's length, and the constraints' Jacobian there."""
        form = self._form
        for _ in range(MAX_HALVINGS if slope < 0 else 0):
            for point in here.trial_points(step, length, ~self._soft_slacks, keeps_linear=form.has_nonlinear):
                if sum(self._merit(point)) <= merit + ARMIJO * length * slope:
                    if not form.has_nonlinear:
                        return point, length, None
                    gradients = form.model.constraint_gradients(point.v, point.outputs[0])
                    if all_finite(gradients.data):
                        return point, length, gradients
                    break
            length /= 2
        return None
