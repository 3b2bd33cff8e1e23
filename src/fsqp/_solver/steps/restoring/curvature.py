"""What the steps so far tell about second derivatives."""

import numpy as np

from fsqp._arrays import TINY_ROOT, Array, norm
from fsqp._solver.evaluation.iterate import Direction, Iterate
from fsqp._solver.steps.hessian import bfgs

DAMPING = 0.1
# The first curvature that is seen rescales the Hessian by up to this factor, either way.
FIRST_RESCALING = 1e3
# BFGS is slow to lower a Hessian that is too large, so later steps may shrink it by up to this (Al-Baali).
LATER_RESCALING = 0.6
# The rank-one update needs its vector this near the step: otherwise it stiffens directions that were not tried.
LEAST_COSINE = 0.3
# Below this slope the identity would make a first step too short to learn from.
SLIGHT_SLOPE = 1e-4


class Curvature:
    """``hessian`` estimates the Lagrangian's. ``bends`` has one number for each constraint: a step s is
    expected to raise it by ``bend * |s|^2`` more than its gradient says."""

    def __init__(self, first: Iterate, is_scaled: bool) -> None:
        gradient = first.objective_gradients[first.objectives.argmax()]
        if is_scaled and first.errors and first.errors.weighted:
            self.hessian = first.errors.hessian(first.errors.weighted)
        elif not is_scaled:
            slope = norm(gradient) / max(1.0, first.size)
            self.hessian = np.eye(gradient.size)
            if 0 < slope < SLIGHT_SLOPE:
                # The first step is as long as x, or shorter if that would take a parabola down to 0.
                to_zero = 2 * abs(first.objective) / (slope * max(1.0, first.size) ** 2)
                self.hessian *= slope / min(max(to_zero, 0.1), 1.0)
        else:
            self.hessian = np.eye(gradient.size) * (norm(gradient) or 1.0)
        self.bends: Array | None = None
        self._is_scaled = False

    def adopt(self, hessian: Array) -> None:
        self.hessian, self._is_scaled = hessian, True

    def update(self, old: Iterate, new: Iterate, direction: Direction, has_differences: bool) -> None:
        step = new.x - old.x
        length = norm(step)
        if not length > TINY_ROOT:
            return
        change = direction.gradient_change(old, new)
        self.bends = (new.constraint_gradients - old.constraint_gradients).dot(step) * (0.5 / length / length)
        predicted = self.hessian.dot(step)
        observed, expected = float(step.dot(change)), float(step.dot(predicted))
        if (
            new.errors
            and has_differences
            and max(observed, expected) < 4 * direction.noise(new) * norm(step / new.errors.steps)
        ):
            # The gradients' errors alone could have made this change.
            return
        if observed > 0 and expected > 0 and (observed < expected or not self._is_scaled):
            least, most = (LATER_RESCALING, 1.0) if self._is_scaled else (1 / FIRST_RESCALING, FIRST_RESCALING)
            factor = min(max(observed / expected, least), most)
            self.hessian, predicted, expected = self.hessian * factor, predicted * factor, expected * factor
            self._is_scaled = True
        # Where curvature is only missing, the symmetric rank-one update adds it and stays positive definite.
        lack = observed - expected
        if lack > 1e-8 * expected and lack > LEAST_COSINE * norm(missing := change - predicted) * length:
            missing *= lack**-0.5
            self.hessian = self.hessian + missing[:, None].dot(missing[None])
        else:
            self.hessian = bfgs(self.hessian, step, change, predicted, DAMPING)
