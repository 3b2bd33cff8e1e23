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

    def __init__(self, first: Iterate, units: Array | None) -> None:
        gradient = first.objective_gradients[first.objectives.argmax()]
        if units is None:
            slope = norm(gradient) / max(1.0, first.size)
            self.hessian = np.eye(gradient.size)
            if 0 < slope < SLIGHT_SLOPE:
                self.hessian *= slope
        else:
            self.hessian = np.diag((norm(gradient * units) or 1.0) / units**2)
        self.bends: Array | None = None
        self._is_scaled = False

    def adopt(self, hessian: Array) -> None:
        self.hessian, self._is_scaled = hessian, True

    def update(self, old: Iterate, new: Iterate, direction: Direction) -> None:
        step = new.x - old.x
        length = norm(step)
        if not length > TINY_ROOT:
            return
        change = direction.gradient_change(old, new)
        self.bends = (new.constraint_gradients - old.constraint_gradients).dot(step) * (0.5 / length / length)
        predicted = self.hessian.dot(step)
        observed, expected = float(step.dot(change)), float(step.dot(predicted))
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
