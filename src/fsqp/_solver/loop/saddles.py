"""Looking for a lower point along directions in which nothing is known."""

from itertools import combinations

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.evaluation.iterate import Direction
from fsqp._solver.loop.survey import Sight, Survey

# The relative lengths of a look, and of one along a flat direction.
NEAR = 0.01
FAR = 0.5
GROWTH = 4.0
MAX_GROWTHS = 25
# A gain of this part of the objective's scale is enough for the steps to go on from.
AMPLE_GAIN = 1e-3


class Lookout:
    """``scale`` is what the objective varies by, and a gain counts if it is above ``worthwhile``.

    No new look begins once ``budget`` points are spent.
    """

    def __init__(self, survey: Survey, direction: Direction, scale: float, worthwhile: float, budget: float) -> None:
        self._budget = budget
        self._survey, self._residual = survey, direction.residual * survey.sizes
        self._scale, self._worthwhile = scale, max(worthwhile, survey.noise)
        self.lower: Sight | None = None

    def search(self, directions: Array, is_thorough: bool) -> None:
        """Set ``lower`` if the function falls along these directions or, in a thorough search, in their span."""
        moves, rises, has_flat = [], [], False
        for direction in directions:
            if seen := self._along(direction, is_thorough):
                moves.append(seen[0])
                rises.append(seen[1])
                has_flat |= seen[1] <= self._survey.noise
            if self.lower:
                return
        if not (is_thorough or has_flat or len(moves) == 2):
            return
        bends = np.diag(rises)
        for i, j in combinations(range(len(moves) if is_thorough or len(moves) == 2 else 0), 2):
            rise = self.rise(moves[i] + moves[j])
            if self.lower:
                return
            bends[i, j] = bends[j, i] = 0.0 if rise is None else (rise - rises[i] - rises[j]) / 2
        if len(moves) > 1:
            values, vectors = np.linalg.eigh(bends)
            # A product of three or more variables is flat in every pair.
            mixtures = [vectors[:, 0]] * bool(values[0] < -self._survey.noise) + [np.ones(len(moves))] * bool(has_flat)
            for move in (sign * mixture.dot(moves) for mixture in mixtures for sign in (1, -1)):
                if not self.lower:
                    self.rise(move)

    def rise(self, move: Array) -> float | None:
        """The change in the Lagrangian. If it falls, follow it."""
        sight = self._survey.look(move * self._survey.sizes) if self._survey.points < self._budget else None
        if sight and sight.rise < -self._survey.noise:
            self._follow(move, sight)
        return sight and sight.rise

    def _along(self, direction: Array, is_thorough: bool) -> tuple[Array, float] | None:
        """A move that was possible along the direction, with its rise."""
        seen = None
        for length in (NEAR, FAR):
            for move in np.outer(
                (-length, length) if direction.dot(self._residual) > 0 else (length, -length), direction
            ):
                rise = self.rise(move)
                if self.lower:
                    return None
                if rise is not None:
                    seen = move, rise
                    # A cubic falls on the other side.
                    if abs(rise) <= self._survey.noise or not (is_thorough or np.count_nonzero(direction) == 1):
                        break
            if seen is None or abs(seen[1]) > self._survey.noise:
                break
        return seen

    def _follow(self, move: Array, sight: Sight) -> None:
        survey, best = self._survey, None
        for _ in range(MAX_GROWTHS):
            is_level = sight.merit_rise < 0.5 * sight.rise or sight.rise >= -self._worthwhile
            tried = sight if is_level else survey.levelled(sight)
            if tried and tried.merit_rise < (best.merit_rise if best else 0.0):
                best = tried
            elif sight.rise < -self._worthwhile:
                # Only the Lagrangian falls this way.
                break
            if sight.rise < -max(AMPLE_GAIN * self._scale, 10 * self._worthwhile):
                break
            move = GROWTH * move
            further = survey.look(move * survey.sizes)
            if further is None or not further.rise < sight.rise:
                break
            sight = further
        if best and best.merit_rise < -self._worthwhile:
            self.lower = best
