"""What the steps so far tell about second derivatives."""

import math

import numpy as np

from fsqp._arrays import TINY, TINY_ROOT, Array, norm
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.steps.corrected.constraint_curvature import ConstraintCurvature

# Where a step shows less than this part of the expected curvature, the Hessian shrinks to that part along the step
# and is otherwise left alone. Powell's damping would take the gradient's change at its word there, and on a Lagrangian
# that is not convex it drives the eigenvalues apart until no QP can be solved.
LEAST_CURVATURE = 0.1
# After every so many updates,
SAFETY_PERIOD = 6
# this part of the diagonal is added, which bounds the condition of the scaled Hessian.
SAFETY = 1e-8
# Before an update, the whole Hessian is multiplied by (observed curvature) / (expected curvature), within limits.
# These are the limits for the first step,
FIRST_RESCALING = (0.1, 1e3)
# for the first where steps are refined, since a second trial mends a step that is too long for one evaluation,
FIRST_RESCALING_WHEN_REFINED = (0.1, 1.0)
# for a later one, since BFGS is slow to lower a Hessian that is too large (Al-Baali),
LATER_RESCALING = (0.8, 1.0)
# and for a later one that the search had to cut.
RESCALING_AFTER_CUT = (0.8, 2.0)
# Where an uncut step shows no positive curvature, only the Hessian has held it back, so that is multiplied by this.
RESCALING_WITHOUT_CURVATURE = 0.5
# The rank-one update needs this cosine between its vector and the step, or it stiffens directions that were not tried.
LEAST_COSINE = 0.3
# Below this slope the identity would make a first step too short to learn from.
SLIGHT_SLOPE = 1e-4
# Above this slope the identity would cost the QP too many digits, since it starts from the unconstrained minimiser.
STEEP_SLOPE = 1e6


class QuasiNewton:
    """``hessian`` estimates the Lagrangian's. ``of_constraints`` serves to keep the inequalities."""

    def __init__(self, first: Iterate, inequalities: int, is_scaled: bool, are_steps_refined: bool) -> None:
        """``is_scaled`` says that the scales were just chosen, so that the first step is to be one scale long."""
        gradient = first.objective_gradients[first.objectives.argmax()]
        if is_scaled and first.errors and first.errors.weighted:
            self.hessian = first.errors.hessian(first.errors.weighted)
        elif is_scaled:
            self.hessian = np.eye(gradient.size) * (norm(gradient) or 1.0)
        else:
            slope = norm(gradient) / max(1.0, first.size)
            self.hessian = np.eye(gradient.size) * max(slope / STEEP_SLOPE, 1.0)
            if 0 < slope < SLIGHT_SLOPE and not first.violation > SLIGHT_SLOPE:
                # The first step is as long as x, or shorter if that would take a parabola down to 0.
                to_zero = 2 * abs(first.objective) / (norm(gradient) * max(1.0, first.size))
                self.hessian *= slope / min(max(to_zero, 0.1), 1.0)
        self.of_constraints = ConstraintCurvature(are_many=inequalities > 1) if inequalities else None
        self._has_learnt, self._updates = False, 0
        self._first_rescaling = FIRST_RESCALING_WHEN_REFINED if are_steps_refined else FIRST_RESCALING

    def adopt(self, hessian: Array) -> None:
        self.hessian, self._has_learnt = hessian, True

    def update(self, old: Iterate, new: Iterate, direction: Direction, noise: float, was_cut: bool) -> None:
        """``noise`` is that of the values from which the gradients were differenced."""
        step = new.x - old.x
        length = norm(step)
        if not length > TINY_ROOT:
            return
        change = new.weighted_gradient(direction.weights) - direction.gradient
        if new.constraints.size:
            gradient_changes = new.constraint_gradients - old.constraint_gradients
            change += direction.nonlinear_multipliers(new).dot(gradient_changes)
            if self.of_constraints:
                self.of_constraints.update(gradient_changes, step, length)
        hessian = self.hessian
        predicted = hessian.dot(step)
        observed, expected = float(step.dot(change)), float(step.dot(predicted))
        if new.errors and max(observed, expected) < 4 * noise * norm(step / new.errors.steps):
            # The gradients' errors alone could have made this change.
            return
        if not (TINY < expected < math.inf and math.isfinite(observed)):
            return
        factor = 1.0
        if observed > 0:
            least, most = (
                (RESCALING_AFTER_CUT if was_cut else LATER_RESCALING) if self._has_learnt else self._first_rescaling
            )
            factor, self._has_learnt = min(max(observed / expected, least), most), True
        elif not was_cut:
            factor = RESCALING_WITHOUT_CURVATURE
        updated = _correction(change, predicted, observed, expected, factor, length)
        updated += hessian if factor == 1 else hessian * factor
        self._updates += 1
        if self._updates % SAFETY_PERIOD == 0:
            updated.ravel()[:: step.size + 1] *= 1 + SAFETY
        self.hessian = updated


def _correction(
    change: Array, predicted: Array, observed: float, expected: float, factor: float, length: float
) -> Array:
    """What to add to the Hessian, once that is multiplied by ``factor``.

    ``observed`` and ``expected`` are the products of the two vectors with the step, which has this ``length``.
    """
    lack = observed - factor * expected
    if lack > 1e-8 * factor * expected and lack > LEAST_COSINE * norm(missing := change - factor * predicted) * length:
        # Where curvature is only missing, the symmetric rank-one update adds it and stays positive definite.
        row = missing[None] * lack**-0.5
        return row.T.dot(row)
    if observed > LEAST_CURVATURE * factor * expected:
        added, removed = change * observed**-0.5, predicted * (factor / expected) ** 0.5
        return np.array((added, removed)).T.dot(np.array((added, -removed)))
    row = predicted[None] * ((1 - LEAST_CURVATURE) * factor / expected) ** 0.5
    return row.T.dot(-row)
