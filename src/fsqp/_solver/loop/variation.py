"""The sizes that a verdict rests on: how much the objective varies around a point, and over what lengths.

They come from the functions at that point, and never from where the run has started. The variables' scales only say
where to look first. One that is too short would hide a slope, so a check must confirm it: see `checks.variation`.
"""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model

# The objective's variation is its change over a move of 0.3 scales in every variable.
REACH = 0.3
# What was seen at one point holds within 0.1 scales of it, as long as no scale has shrunk to under a quarter.
SAME_PLACE = 0.1
SAME_SCALE = 4.0
# An objective that does not vary still needs a scale: 1e-4 of its size, up to 1e-4.
LEAST_VARIATION = 1e-4


class Variation(NamedTuple):
    """What probes have shown around one iterate."""

    iterate: Iterate
    # The objective's variation, beyond what its slopes at the iterate show.
    change: float
    # In the user's variables, the length over which each variable changes the Lagrangian, or beyond which it was tried
    # without leading lower. It is 0 for one that was not probed.
    lengths: Array

    def holds_at(self, current: Iterate) -> bool:
        old = self.iterate
        is_as_wide = (old.scales * old.factors <= SAME_SCALE * current.scales * current.factors).all()
        return bool(is_as_wide) and is_near(current, old.user_x)


def is_near(current: Iterate, user_x: Array | None) -> bool:
    return user_x is not None and largest(np.abs(user_x / current.factors - current.x) / current.scales) <= SAME_PLACE


def slope_variation(current: Iterate, direction: Direction) -> float:
    """What the leading objectives change by over one scale of one variable, or up to 1 over one scale of all."""
    changes = (direction.weights @ abs(current.objective_gradients)) * current.scales
    return max(largest(changes), min(float(changes.sum()), 1.0))


def curvature_variation(current: Iterate, curvatures: Array) -> float:
    """What a parabola with this diagonal rises by over `REACH` scales of every variable."""
    return float(np.abs(curvatures) @ (REACH * current.scales) ** 2) / 2


def least_curvatures(move: Array, change: Array, errors: Array | float = 0.0) -> Array:
    """If ``y = H d`` with H positive semidefinite, then ``H_ii >= y_i^2 / (d . y)``, by Cauchy and Schwarz."""
    sizes = np.abs(change)
    product = np.abs(move) @ (sizes + errors)
    return np.maximum(sizes - errors, 0.0) ** 2 / product if product else 0 * move


def objective_scale(model: Model, current: Iterate, direction: Direction, seen: Variation | None) -> float:
    """V: the objective's variation, so that an added constant excuses no error. It is at most ``max(|f|, 1)``.

    Until probes have shown the variation it is taken to be that limit, and what they showed elsewhere serves as a
    guess. Neither gives a verdict, since the check probes again wherever such a point is graded.
    """
    # Phase 1 must tell its least violation from 0, however small that is.
    limit = abs(current.objective) if model.is_phase_1 else max(abs(current.objective), 1.0)
    change = max(seen.change, abs(current.objective - seen.iterate.objective)) if seen else limit
    if change >= limit:
        return limit
    return min(
        max(change, slope_variation(current, direction), LEAST_VARIATION * min(abs(current.objective), 1.0)), limit
    )


def verdict_lengths(current: Iterate, seen: Variation | None) -> Array:
    """The length over which each slope must be small: its variable's scale, or a longer one that probes have found."""
    if seen is None or not seen.holds_at(current):
        return current.scales
    return np.maximum(current.scales, seen.lengths / current.factors)
