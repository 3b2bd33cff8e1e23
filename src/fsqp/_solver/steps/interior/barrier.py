"""The barrier term, and the rule that lowers its parameter (Fiacco and McCormick's, as in Wächter and Biegler)."""

import numpy as np

from fsqp._arrays import EPS, Array
from fsqp._solver.steps.interior.multipliers import Multipliers
from fsqp._solver.steps.interior.newton import Linearisation

# The parameter starts at this, or lower if the summed complementarity would exceed FIRST_GAP times the objective.
FIRST_PARAMETER = 0.1
FIRST_GAP = 10.0
# A barrier problem is solved when its errors are within this multiple of the parameter.
TOLERANCE = 10.0
# A first slack below this may have no room to grow, so its logarithm is weighted by slack / 1e-4. That keeps its
# multiplier below 1e4 times the parameter.
NARROW = 1e-4
# Large multipliers leave large errors, so the stationarity counts relative to a mean multiplier above this.
LARGE_MULTIPLIER = 100.0
# Differenced gradients may allow no better stationarity than this, relative to the objective. Below it, the
# stationarity need only be within TOLERANCE times the summed complementarity.
ROUGH_STATIONARITY = 1e-6


def first_parameter(slacks: int, size: float) -> float:
    """With thousands of slacks, a larger one would outweigh the objective, and drive the first steps far uphill."""
    return min(FIRST_PARAMETER, FIRST_GAP * size / max(slacks, 1))


class Barrier:
    """``-parameter * sum(weights * log(slacks))``."""

    def __init__(self, here: Linearisation, parameter: float) -> None:
        self.parameter = parameter
        least = here.form.tolerances[here.form.owners]
        self._weights = np.minimum(1.0, np.maximum(here.point.slacks, least) / NARROW)

    @property
    def coefficients(self) -> Array:
        return self.parameter * self._weights

    def value(self, slacks: Array) -> float:
        return -float(self.coefficients @ np.log(slacks))

    def targets(self, here: Linearisation, multipliers: Multipliers) -> Array:
        """What each product of slack and multiplier aims at: its coefficient, unless rounding would hide that slack."""
        return np.maximum(self.coefficients, multipliers.duals * here.rounding[here.form.owners])

    def error(
        self, here: Linearisation, gradient: Array, multipliers: Multipliers, size: float, noise: Array | float
    ) -> float:
        """The barrier problem's optimality error.

        ``size`` is max(1, |objective|), and ``noise`` the error in the slopes. Both are scaled as the objective is.
        """
        form, point = here.form, here.point
        residual = np.abs(multipliers.stationarity(here, gradient))
        residual[: form.n] = np.maximum(residual[: form.n] - noise, 0.0)
        relative = (residual / np.maximum(np.abs(gradient), size / here.scales)).max()
        is_stationary = relative <= min(ROUGH_STATIONARITY, TOLERANCE * self.coefficients.sum() / size)
        stationarity = 0.0 if is_stationary else residual.max() / max(1.0, multipliers.mean() / LARGE_MULTIPLIER)
        violations = np.abs(point.residuals) - here.rounding[form.size + form.equalities]
        complementarity = np.abs(multipliers.duals * point.slacks - self.targets(here, multipliers))
        return max(stationarity, violations[~form.is_linear_equality].max(initial=0), complementarity.max(initial=0))

    def lower(self, error: float, size: float) -> bool:
        """If the barrier problem is solved, mu becomes mu^1.5, but no more than mu / 5 and no less than mu / 100."""
        mu = self.parameter
        if error > TOLERANCE * mu or self.coefficients.sum() <= EPS * size:
            return False
        self.parameter = max(min(mu / 5, mu**1.5), mu / 100)
        return True
