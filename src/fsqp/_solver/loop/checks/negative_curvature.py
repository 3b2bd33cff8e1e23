"""Looking for a lower point along directions in which nothing is known."""

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._solver.loop.checks.unexplored import Unexplored
from fsqp._solver.loop.sampler import Sample, Sampler
from fsqp._solver.model.iterate import Direction

# A probe goes this part of the scales,
NEAR = 0.01
# and then this part if the function is flat that way.
FAR = 0.5
# Symmetry leaves few distinct curvatures, so this many Lanczos steps, of one gradient each, find the least.
MOST_GRADIENTS = 4
# They stop when less than this part of a gradient's change is in a new direction.
NEW_PART = 0.02
# A move that leads lower is made this many times longer at a time,
GROWTH = 4.0
MAX_GROWTHS = 25
# until it gains this part of the objective's scale, which is enough for the steps to go on from.
AMPLE_GAIN = 1e-3
# A slight fall in the Lagrangian leads nowhere if the objective rises this many times as much. A weakly active row
# is then in the way.
OUTWEIGHED = 1e8


class NegativeCurvatureSearch:
    """``scale`` is what the objective varies by, and a gain counts if it is above ``worthwhile``.

    If ``follows_slight_falls``, a slighter fall is followed to see whether it grows.
    """

    def __init__(
        self, sampler: Sampler, direction: Direction, scale: float, worthwhile: float, follows_slight_falls: bool
    ) -> None:
        self._sampler, self._gradient = sampler, direction.lagrangian_gradient * sampler.scales
        self._scale, self.worthwhile = scale, max(worthwhile, sampler.noise)
        self._least_fall = sampler.noise if follows_slight_falls else self.worthwhile
        self.lower: Sample | None = None
        self.noise = sampler.noise

    def search(self, unknown: Unexplored, is_thorough: bool) -> None:
        """Set ``lower`` if the function falls somewhere among these directions."""
        moves, rises = [], []
        for number, direction in enumerate(unknown.directions):
            is_variable = np.count_nonzero(direction) == 1
            if not (is_variable or is_thorough or unknown.dimension <= 2 or not (number or unknown.is_suspect)):
                continue
            if seen := self._along(
                direction, (NEAR, FAR) if is_variable or is_thorough else (NEAR,), is_variable or is_thorough
            ):
                moves.append(seen[0])
                rises.append(seen[1])
            if self.lower:
                return
        if len(moves) > 1 and (unknown.dimension == 2 or min(rises) <= self._sampler.noise):
            # A product of variables is flat along each of them.
            together = np.sum(moves, axis=0)
            rise = self.rise(together)
            if len(moves) == 2 and rise is not None and not self.lower:
                mixed = (rise - sum(rises)) / 2
                self._where_least(np.array([[rises[0], mixed], [mixed, rises[1]]]), np.array(moves))
            elif not self.lower and is_thorough:
                self.rise(-together)
        if unknown.dimension > 2 and unknown.is_suspect and not self.lower:
            self._by_gradients(unknown)

    def rise(self, move: Array) -> float | None:
        """The change in the Lagrangian. If it falls, follow it."""
        sample = self._look(move)
        return sample and sample.rise

    def _look(self, move: Array) -> Sample | None:
        sample = self._sampler.look(move * self._sampler.scales)
        if sample and sample.rise < -min(self.worthwhile, max(self._least_fall, sample.merit_rise / OUTWEIGHED)):
            self._follow(move, sample)
        return sample

    def _along(self, direction: Array, lengths: tuple[float, ...], both_ways: bool) -> tuple[Array, float] | None:
        """A move that was possible along the direction, with its rise. A cubic needs ``both_ways``."""
        seen = None
        for length in lengths:
            is_possible = False
            for move in np.outer(
                (-length, length) if direction.dot(self._gradient) > 0 else (length, -length), direction
            ):
                rise = self.rise(move)
                if self.lower:
                    return None
                if rise is not None:
                    is_possible, is_flat = True, abs(rise) <= self._sampler.noise
                    seen = (move, rise) if length <= FAR else seen
                    # A fall that led nowhere was blocked by a tie, which may leave the other side open.
                    if is_flat or not (both_ways or rise < -self.worthwhile):
                        break
            if not (is_possible and is_flat):
                break
        return seen

    def _by_gradients(self, unknown: Unexplored) -> None:
        sampler = self._sampler
        moves: list[Array] = []
        changes: list[Array] = []
        vector = unknown.part_of(np.cos(np.arange(1, unknown.free.size + 1) ** 2))
        for _ in range(min(MOST_GRADIENTS, unknown.dimension)):
            move = NEAR * vector / norm(vector)
            sample = self._look(move) or self._look(move := -move)
            if self.lower or sample is None or (change := sampler.gradient_change(sample)) is None:
                break
            moves.append(sampler.move_to(sample))
            changes.append(change)
            vector = unknown.part_of(change)
            size, basis = norm(vector), np.linalg.qr(np.array(moves).T)[0]
            vector = vector - basis.dot(vector.dot(basis))
            if not norm(vector) > NEW_PART * size:
                break
        if len(moves) > 1 and not self.lower:
            curvatures = np.dot(moves, np.transpose(changes))
            self._where_least((curvatures + curvatures.T) / 4, np.array(moves))

    def _where_least(self, rises: Array, moves: Array) -> None:
        """Look along the mixture of the moves for which this quadratic form is least, if it is negative."""
        values, vectors = np.linalg.eigh(rises)
        for sign in (1, -1):
            if values[0] < -self._sampler.noise and not self.lower:
                self.rise(sign * vectors[:, 0].dot(moves))

    def _follow(self, move: Array, sample: Sample) -> None:
        sampler, best = self._sampler, None
        for _ in range(MAX_GROWTHS):
            is_level = sample.merit_rise < 0.5 * sample.rise or sample.rise >= -self.worthwhile
            tried = sample if is_level else sampler.levelled(sample)
            if tried and tried.merit_rise < (best.merit_rise if best else 0.0):
                best = tried
            elif sample.rise < -self.worthwhile:
                # Only the Lagrangian falls this way.
                break
            if sample.rise < -max(AMPLE_GAIN * self._scale, 10 * self.worthwhile):
                break
            move = GROWTH * move
            further = sampler.look(move * sampler.scales)
            if further is None or not further.rise < sample.rise:
                break
            sample = further
        if best and best.merit_rise < -self.worthwhile:
            self.lower = best
