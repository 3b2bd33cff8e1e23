"""The barrier term, and the rule for its parameter mu: Fiacco and McCormick's, with a wait and a way back up."""

import math
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, Array, largest
from fsqp._log import LOG
from fsqp._solver.steps.interior.multipliers import Multipliers
from fsqp._solver.steps.interior.newton import Linearisation

# mu starts at this, or lower if the gap, mu times the number of slacks, would exceed 10 times the objective's size.
FIRST_PARAMETER = 0.1
FIRST_GAP_OVER_OBJECTIVE = 10.0
# It rises above that only up to this gap. With a larger one, the barrier would choose among the local minima.
RISEN_GAP_OVER_OBJECTIVE = 0.25
# A barrier problem is solved when its errors are within this multiple of mu.
SOLVED_ERROR_OVER_PARAMETER = 10.0
# mu waits after a step that the limits cut to less than this length,
WAIT_BELOW_LENGTH = 0.3
# and after one that needed a shift of the Hessian, unless it predicted a change of less than this part of mu.
WAIT_ABOVE_SLOPE = 1e-3
# It waits at most so many times at one value. Along a ring of minima every step needs a shift.
MAX_WAITS = 15
# mu rises tenfold after a step that the limits cut to less than this length,
RISE_BELOW_LENGTH = 0.1
# if it predicted a change of more than this many times the summed complementarity.
RISE_ABOVE_SLOPE = 3.0
# A first slack below this may have no room to grow, so its logarithm is weighted by slack / 1e-6. That keeps its
# multiplier below 1e6 mu. Unequal weights slow the steps down, so the limit is higher only for a relaxed row.
NARROW_SLACK, NARROW_RELAXED_SLACK = 1e-6, 1e-4
# Under noise, a relaxed row's slack aims at no less than this part of its relaxation.
RELAXED_SLACK_SHARE = 0.4
# Large multipliers leave large errors, so the stationarity counts relative to a mean multiplier above this.
LARGE_MULTIPLIER = 100.0
# Differenced gradients may allow no better stationarity than this, relative to the objective. Below it, the
# stationarity need only be within 10 times the summed complementarity.
ROUGH_STATIONARITY = 1e-6


class LastStep(NamedTuple):
    """What the step that led to this point says about mu."""

    # The part of the Newton step that the limits allowed.
    length: float = 1.0
    # The size of the change in the barrier function that the whole step predicted; 0 if that is within its noise.
    change: float = math.inf
    was_shifted: bool = False


def first_parameter(slacks: int, size: float) -> float:
    """With thousands of slacks, a larger one would outweigh the objective, and drive the first steps far uphill."""
    return min(FIRST_PARAMETER, FIRST_GAP_OVER_OBJECTIVE * size / max(slacks, 1))


class Barrier:
    """``-parameter * sum(weights * log(slacks))``."""

    def __init__(self, here: Linearisation, parameter: float) -> None:
        form = here.form
        narrow = np.where(form.relaxations > 0, NARROW_RELAXED_SLACK, NARROW_SLACK)
        self._weights = np.minimum(1.0, np.maximum(here.point.slacks, form.tolerances[form.owners]) / narrow)
        # Relaxed rows cannot all stay a whole error away from their limits. Aiming at that would keep them opposed.
        self._highest_floors = np.where(form.relaxations > 0, RELAXED_SLACK_SHARE * form.relaxations, np.inf)
        # mu stays below half of each value whose barrier problem was solved, so it cannot cycle.
        self._ceiling = math.inf
        self._set(parameter)

    def value(self, slacks: Array) -> float:
        return -float(self.coefficients @ np.log(slacks))

    def targets(self, here: Linearisation, multipliers: Multipliers) -> Array:
        """What each product of slack and multiplier aims at: its coefficient, unless rounding would hide that slack."""
        least = np.minimum(here.rounding[here.form.owners], self._highest_floors)
        return np.maximum(self.coefficients, multipliers.duals * least)

    def error(
        self, here: Linearisation, gradient: Array, multipliers: Multipliers, size: float, noise: Array | float
    ) -> float:
        """The barrier problem's optimality error.

        ``size`` is the objective's, and ``noise`` the error in the slopes. Both are scaled as the objective is.
        """
        form, point = here.form, here.point
        residual = np.abs(multipliers.stationarity(here, gradient))
        residual[: form.n] = np.maximum(residual[: form.n] - noise, 0.0)
        relative = largest(residual / np.maximum(np.abs(gradient), size / here.scales))
        is_stationary = relative <= min(ROUGH_STATIONARITY, SOLVED_ERROR_OVER_PARAMETER * self._gap / size)
        stationarity = 0.0 if is_stationary else largest(residual) / max(1.0, multipliers.mean() / LARGE_MULTIPLIER)
        violations = np.abs(point.residuals) - here.rounding[form.size + form.equalities]
        complementarity = np.abs(multipliers.duals * point.slacks - self.targets(here, multipliers))
        return max(stationarity, violations[~form.is_linear_equality].max(initial=0), complementarity.max(initial=0))

    def rise(self, last: LastStep, size: float) -> bool:
        """Raise mu if the iterate is far from the central path. There each step would run into one more limit."""
        count = max(self._weights.size, 1)
        most = min(self._ceiling, max(first_parameter(count, size), RISEN_GAP_OVER_OBJECTIVE * size / count))
        is_far = last.length < RISE_BELOW_LENGTH and last.change > RISE_ABOVE_SLOPE * self._gap
        if not (is_far and 2 * self.parameter <= most):
            return False
        self._set(min(10 * self.parameter, most))
        LOG.debug("barrier parameter raised to %.3g after a step of length %.3g", self.parameter, last.length)
        return True

    def lower(self, error: float, last: LastStep, size: float) -> bool:
        """If the barrier problem is solved, mu becomes mu^1.5, but no more than mu / 5 and no less than mu / 100.

        A small error does not show that it is solved near a saddle, or where the rows are nearly dependent.
        """
        mu = self.parameter
        if error > SOLVED_ERROR_OVER_PARAMETER * mu or self._gap <= EPS * size:
            return False
        is_in_doubt = last.length < WAIT_BELOW_LENGTH or (last.was_shifted and last.change > WAIT_ABOVE_SLOPE * mu)
        if is_in_doubt and self._waits < MAX_WAITS:
            self._waits += 1
            LOG.debug("barrier parameter waits at %.3g: the last step was cut or shifted", mu)
            return False
        self._ceiling = mu / 2
        self._set(max(min(mu / 5, mu**1.5), mu / 100))
        return True

    def _set(self, parameter: float) -> None:
        self.parameter, self.coefficients = parameter, parameter * self._weights
        self._gap, self._waits = float(self.coefficients.sum()), 0
