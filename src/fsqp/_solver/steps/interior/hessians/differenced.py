"""The Hessian by coloured differences of gradients, which may themselves be differences."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import sparse

from fsqp._arrays import Array, Indices, Mask, all_finite
from fsqp._matrices import Matrix
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.steps.interior.hessians.curvature import Curvature, Part
from fsqp._solver.steps.interior.hessians.gradients import PartGradient
from fsqp._solver.steps.interior.hessians.pattern import MAX_GROUPS, SymmetricGroups, find_pattern

# The pattern is taken about this part of the scales from the iterate, since an entry may be 0 there by chance. The
# steps of that search are as long.
PATTERN_STEP = 1e-2
# The pattern is in doubt if the Hessian misses this part of the gradient's change along a random direction.
MAX_MISSED_SHARE = 1e-2
# If a search then finds nothing new, the differences are to blame, and the allowance grows by this factor.
ALLOWANCE_GROWTH = 10.0


class DifferencedHessian:
    def __init__(self, part: Part, patterns: Mapping[str, Matrix]) -> None:
        self._part, self.name = part, ", ".join(one.source.function.label for one in part.evaluators)
        self._random = np.random.default_rng(0)
        self.groups = SymmetricGroups(patterns[self.name]) if self.name in patterns else None
        self._allowance = 1.0
        self._last: Curvature | None = None

    def at(self, iterate: Iterate, factors: Array) -> Curvature | None:
        """Where a probe has no value, the last Hessian serves. None if there is none, or the pattern is too dense."""
        gradient = PartGradient(self._part, iterate, factors)
        base = gradient.at_iterate()
        if self.groups is None:
            self.groups = self._wider_groups(iterate, factors.size)
        while self.groups and self.groups.count <= MAX_GROUPS:
            matrix = self._measure(self.groups, gradient, base)
            move = self._random_part(gradient.usual_steps, iterate.x)
            misses = np.abs(gradient(iterate.x + move) - base - matrix @ move)[move != 0]
            if not (all_finite(matrix.data) and all_finite(misses)):
                return self._last
            self._last = Curvature.of(matrix)
            allowed = MAX_MISSED_SHARE * (abs(matrix) @ np.abs(move)).max() + gradient.errors * (2 + self.groups.count)
            if (misses <= self._allowance * allowed[move != 0]).all():
                return self._last
            wider = self._wider_groups(iterate, factors.size)
            if wider and wider.pattern.nnz == self.groups.pattern.nnz:
                self._allowance *= ALLOWANCE_GROWTH
                return self._last
            self.groups = wider
        return None

    def _measure(self, groups: SymmetricGroups, gradient: PartGradient, base: Array) -> sparse.csr_array:
        x, steps = gradient.iterate.x, gradient.usual_steps

        def change(move: Array) -> Array:
            found = gradient(x + move) - base
            return np.where((np.abs(found) <= gradient.errors) | (steps == 0), 0.0, found)

        return groups.matrix(change, steps)

    def _wider_groups(self, iterate: Iterate, count: int) -> SymmetricGroups | None:
        """With the pattern near this iterate, for random multipliers. None if that is too dense to find."""
        gradient = PartGradient(self._part, iterate, self._random.uniform(1, 2, count))
        long = gradient.steps(max(PATTERN_STEP, gradient.length))
        x = iterate.x + self._random_part(long, iterate.x)
        base, steps = gradient(x), self._random_part(long, x)
        if not all_finite(base):
            return self.groups

        def test(groups: Indices, wanted: Indices) -> Iterator[Mask]:
            for group in wanted:
                yield ~(np.abs(gradient(x + steps * (groups == group)) - base) <= gradient.errors) & (steps != 0)

        pattern = find_pattern(test, x.size)
        if pattern is None:
            return None
        return SymmetricGroups(pattern + self.groups.pattern if self.groups else pattern)

    def _random_part(self, steps: Array, x: Array) -> Array:
        return (x + steps * self._random.uniform(0.5, 1.0, x.size)) - x
