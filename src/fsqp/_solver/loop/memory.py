"""What a run has seen and tried so far. Checks only read it."""

from collections import deque

import numpy as np

from fsqp._arrays import Array, largest
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# A measurement of the noise or the scales holds within this part of the scales from where it was made.
SAME_PLACE = 0.1


class Memory:
    """All points and moves are in the user's variables."""

    def __init__(self, first: Iterate) -> None:
        self.first = first
        # The last iterates.
        self.path: deque[Array] = deque([first.user_x], maxlen=50 + 5 * first.x.size)
        # The objective's greatest slope so far in each variable.
        self.peak_slopes = np.abs(first.leading_gradient) / first.factors
        self.has_seen_interior = False
        # How often the present point has been graded and checked.
        self.reviews = 0
        # Where a check last had the scales and the noise measured.
        self.scales_measured_at: Array | None = None
        self.noise_measured_at: Array | None = None
        # The last move to a lower point that a check had found.
        self.last_escape: Array | None = None
        self.steps_onto_equalities = -1
        self.jumps = self.kinks = 0

    def moved_to(self, model: Model, iterate: Iterate) -> None:
        self.path.append(iterate.user_x)
        self.peak_slopes = np.maximum(self.peak_slopes, np.abs(iterate.leading_gradient) / iterate.factors)
        self.reviews = 0
        if model.inequalities and not self.has_seen_interior:
            self.has_seen_interior = largest(iterate.constraints[: model.inequalities]) < -model.tolerance


def is_near(current: Iterate, user_x: Array | None) -> bool:
    return user_x is not None and largest(np.abs(user_x / current.factors - current.x) / current.scales) <= SAME_PLACE
