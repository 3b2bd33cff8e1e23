"""The point that comes nearest to the limits that the start broke, among those that keep the limits that it met."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fsqp._arrays import TINY, Array, Mask, largest, row_norms
from fsqp._numerics.evaluation.evaluator import evaluate_probes, forgiving
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.status import Exit
from fsqp._solver.loop.driver import Driver
from fsqp._solver.loop.restarts import RADII
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# Violations above this part of the largest count as equal to it.
SAME_LEVEL = 0.99
# A row with little slope at the start is weighed as if its limit were at most this many scales away.
FARTHEST = 1e3
# The proof that no feasible point exists is tested at so many points. Each costs one evaluation.
SAMPLES = 20

# Runs the solver on a model from an iterate, and returns the driver as it has ended.
Solve = Callable[[Model, Iterate], Driver]


class LeastInfeasible(Observer):
    """The point with the least violation that a search has reported."""

    def __init__(self, x: Array) -> None:
        self.x, self._violation = x, np.inf

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        if violation < self._violation:
            self.x, self._violation = x, violation


class Nearest:
    """Its points are in the user's variables. A point's level is the largest c / |gradient of c at the start|."""

    def __init__(self, model: Model, x: Array) -> None:
        self._model = model
        values = model.constraints.values(x)
        is_inequality = np.arange(values.size) < model.inequalities
        self._is_kept: Mask = np.where(is_inequality, values <= 0, np.abs(values) <= model.tolerance / values.size)
        self._weights = np.ones(model.inequalities)
        # The nearest point so far.
        self.x, self._level = model.region.to_user(x), np.inf
        # Whether the last search has converged, and the rows' multipliers where it ended.
        self.has_converged = False
        self._multipliers: Array | None = None
        # The gradients of the constraints' outputs there, in the user's variables.
        self.jacobian: Array | None = None

    def weigh(self, first: Iterate) -> None:
        """``first`` is the start, as an iterate of the model's violation."""
        lengths = row_norms(first.objective_gradients * first.scales)
        self._weights = 1 / (np.maximum(lengths, np.abs(first.objectives) / FARTHEST) + TINY)

    def level(self, rows: Array) -> float:
        return largest(rows[: self._weights.size] * self._weights)

    def offer(self, x: Array, outputs: Array) -> None:
        count, rows = self._model.inequalities, self._model.constraints.signed(outputs)
        kept = np.where(self._is_kept, rows, 0.0)
        is_keeping = largest(kept[:count]) <= 0 and self._model.violation(kept) <= self._model.tolerance
        if is_keeping and self.level(rows) < self._level:
            self.x, self._level = x, self.level(rows)

    def search(self, first: Iterate, solve: Solve) -> Array:
        """From the start to the nearest point, or to a feasible one."""
        count, is_kept = self._model.inequalities, self._is_kept
        is_broken = ~is_kept[:count]
        x = self._lowered(first.user_x, is_broken, solve, first)
        # That lowers only the largest violation. A smaller one may be left although its limit could be met.
        levels = self._inequalities(x) * self._weights
        is_lesser = is_broken & (levels < SAME_LEVEL * largest(levels))
        if not (levels[is_lesser] > 0).any():
            return x
        found = self.has_converged, self._multipliers, self.jacobian
        other = self._lowered(x, is_lesser, solve)
        if (self._inequalities(other)[is_lesser] > 0).any():
            self.has_converged, self._multipliers, self.jacobian = found
            return x
        is_kept[:count] |= is_lesser
        self.x, self._level = other, self.level(self._inequalities(other))
        return self._lowered(other, is_broken & ~is_lesser, solve)

    def counterexamples(self) -> list[Array] | None:
        """Points that cast doubt on the search's result, the least infeasible first. None if it cannot be tested.

        With its multipliers, L = sum_i lambda_i c_i is at most 0 at any feasible point, and is the level at the
        nearest one. So there is no feasible point if L falls nowhere below the level, as holds for convex rows.
        """
        model, region = self._model, self._model.region
        if self._multipliers is None:
            return None
        x, random = region.from_user(self.x), np.random.default_rng(0)
        reaches = np.resize(RADII[1:], SAMPLES)[:, None] * region.scales(x)
        drawn = random.uniform(np.maximum(x - reaches, region.lower), np.minimum(x + reaches, region.upper))
        if not (points := [point for point in map(region.admit, drawn) if point is not None]):
            return None
        outputs = np.hstack(forgiving(evaluate_probes)(np.array(points), model.constraints.evaluators))
        rows = [model.constraints.signed(one) for one in outputs]
        below = [k for k, one in enumerate(rows) if self._multipliers @ one < SAME_LEVEL * self._level]
        return [region.to_user(points[k]) for k in sorted(below, key=lambda k: self.level(rows[k]))]

    def _inequalities(self, x: Array) -> Array:
        return self._model.constraints.values(self._model.region.from_user(x))[: self._model.inequalities]

    def _lowered(self, x: Array, is_lowered: Mask, solve: Solve, known: Iterate | None = None) -> Array:
        """Minimise these rows' level under the kept ones. ``known`` is the iterate of the model's violation at x."""
        model, kept, lowered = self._model, np.flatnonzero(self._is_kept), np.flatnonzero(is_lowered)
        weights = self._weights[lowered]
        search = replace(
            model.violation_model(),
            objectives=model.constraints.chosen(lowered).times(weights),
            constraints=model.constraints.chosen(kept),
            inequalities=int(self._is_kept[: model.inequalities].sum()),
            tolerance=model.tolerance,
        )
        outputs = gradients = None
        if known and known.factors is model.region.factors and not search.equalities:
            outputs = known.objective_outputs, known.objective_outputs
            gradients = known.objective_gradients[lowered] * weights[:, None], known.objective_gradients[kept]
        self.has_converged, self._multipliers = False, None
        start = search.iterate(model.region.from_user(x), outputs, None, gradients)
        if start is None or search.is_at_goal(start):
            return x
        driver = solve(search, start)
        end, self.has_converged = driver.current, driver.exit is Exit.SOLVED
        if not search.is_at_goal(end) and (direction := driver.log.last.direction):
            self._multipliers = np.zeros(self._is_kept.size)
            self._multipliers[lowered] = direction.weights * weights
            self._multipliers[kept] = direction.nonlinear_multipliers(end)
            of_rows = np.zeros((self._is_kept.size, x.size))
            of_rows[lowered], of_rows[kept] = end.objective_gradients / weights[:, None], end.constraint_gradients
            of_rows = model.constraints.with_signs(of_rows / end.factors)
            self.jacobian = model.constraints.by_output(of_rows, end.objective_outputs.size)
        return end.user_x
