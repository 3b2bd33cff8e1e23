"""The Hessian by coloured differences of the Lagrangian's gradient."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from fsqp._arrays import EPS, Array, Indices, Mask, all_finite, sizes_of
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.hessians.curvature import Curvature
from fsqp._solver.steps.interior.hessians.pattern import MAX_GROUPS, SymmetricGroups, find_pattern
from fsqp._solver.steps.interior.hessians.quasi_newton import QuasiNewtonHessian

# The step of a forward difference, relative to max(1, |x|).
STEP = EPS**0.5
# The pattern is taken about this far from the iterate, and with steps as long, since an entry may be 0 there by chance.
PATTERN_STEP = 1e-3
# The pattern is in doubt if the Hessian misses this part of the gradient's change along a random direction.
MISMATCH = 1e-2
# It is searched for at most so many times. If it is in doubt after that, quasi-Newton updates take over.
MAX_SEARCHES = 4


class DifferencedHessian:
    """Only gradients are called, at points inside the bounds."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._random = np.random.default_rng(0)
        self._groups: SymmetricGroups | None = None
        self._searches = 0
        self._fallback: QuasiNewtonHessian | None = None

    def at(self, iterate: Iterate, weights: Array, multipliers: Array) -> Curvature:
        while self._fallback is None:
            if self._groups and (matrix := self._measure(self._groups, iterate, weights, multipliers)) is not None:
                return Curvature.of(matrix)
            if not self._widen_pattern(iterate):
                self._fallback = QuasiNewtonHessian()
        return self._fallback.at(iterate, weights, multipliers)

    def _steps(self, x: Array, lengths: Array | float) -> Array:
        """Steps of these relative lengths towards the farther bound, and at most half the way there."""
        above, below = self._model.region.upper - x, x - self._model.region.lower
        steps = np.minimum(lengths * sizes_of(x), np.maximum(above, below) / 2)
        return (x + np.where(above >= below, steps, -steps)) - x

    def _random_steps(self, x: Array, length: float) -> Array:
        return self._steps(x, length) * self._random.uniform(0.5, 1.0, x.size)

    def _gradient(self, x: Array, iterate: Iterate, weights: Array, multipliers: Array) -> Array:
        objectives, constraints = self._model.gradients(x, iterate.objective_outputs, iterate.constraint_outputs)
        return weights @ objectives + multipliers @ constraints

    def _measure(
        self, groups: SymmetricGroups, iterate: Iterate, weights: Array, multipliers: Array
    ) -> sparse.csr_array | None:
        """The Hessian, or None if one more difference contradicts it."""
        x = iterate.x
        base = weights @ iterate.objective_gradients + multipliers @ iterate.constraint_gradients

        def change(move: Array) -> Array:
            return self._gradient(x + move, iterate, weights, multipliers) - base

        steps = self._steps(x, STEP)
        matrix = groups.matrix(change, steps)
        if not all_finite(matrix.data):
            return None
        is_free = steps != 0
        matrix.data *= is_free[matrix.indices] & np.repeat(is_free, np.diff(matrix.indptr))
        move = (x + self._random_steps(x, STEP)) - x
        terms = weights @ abs(iterate.objective_gradients) + np.abs(multipliers) @ abs(iterate.constraint_gradients)
        allowed = MISMATCH * (abs(matrix) @ np.abs(move)).max() + 100 * EPS * terms.max()
        return matrix if (np.abs(change(move) - matrix @ move) <= allowed)[is_free].all() else None

    def _widen_pattern(self, iterate: Iterate) -> bool:
        """Add the pattern near this iterate, for random multipliers. False if differences must be given up."""
        self._searches += 1
        if self._searches > MAX_SEARCHES:
            return False
        weights, multipliers = (
            self._random.uniform(1, 2, rows.size) for rows in (iterate.objectives, iterate.constraints)
        )
        x = iterate.x + self._random_steps(iterate.x, PATTERN_STEP)
        base, steps = self._gradient(x, iterate, weights, multipliers), self._random_steps(x, PATTERN_STEP)
        if not all_finite(base):
            return False

        def test(groups: Indices, wanted: Indices) -> Iterator[Mask]:
            for group in wanted:
                moved = x + steps * (groups == group)
                yield (self._gradient(moved, iterate, weights, multipliers) != base) & (steps != 0)

        pattern = find_pattern(test, x.size)
        if pattern is None:
            return False
        self._groups = SymmetricGroups(pattern + self._groups.pattern if self._groups else pattern)
        return self._groups.count <= MAX_GROUPS
