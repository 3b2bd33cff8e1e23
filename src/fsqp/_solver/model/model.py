"""The problem as the steps see it: signed rows, and iterates made from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsqp._arrays import EPS, Array, both_finite, largest, norm, sizes_of
from fsqp._solver.derivatives.differences import FORWARD_STEP
from fsqp._solver.derivatives.feasible_probes import FeasibleProbes
from fsqp._solver.derivatives.inward import inward_direction
from fsqp._solver.derivatives.noise import FIRST_LENGTH
from fsqp._solver.derivatives.provider import Derivatives, Site
from fsqp._solver.evaluation.evaluator import Evaluator, count_calls
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.evaluation.scaled_region import ScaledRegion
from fsqp._solver.interface.snapshot import Counts
from fsqp._solver.model.iterate import NOISE_BOUND, Errors, Iterate

# As a part of the steps of differences under noise, and relative to x where they are forward ones.
FINEST_MOVE = 1e-3
FINEST_FORWARD_MOVE = 0.1 * FORWARD_STEP


class Twins(NamedTuple):
    """The last equalities each stand for two inequalities. The rows that were dropped are multiples of them."""

    dropped: Rows
    ratios: Array

    @classmethod
    def of(cls, earlier: "Twins | None", dropped: Rows, ratios: Array) -> "Twins":
        if earlier is None:
            return cls(dropped, ratios)
        old = earlier.dropped
        parts = (
            np.append(old.take, dropped.take),
            np.append(old.sign, dropped.sign),
            np.append(old.offset, dropped.offset),
        )
        return cls(Rows(dropped.evaluators, *parts), np.append(earlier.ratios, ratios))


class GoalReached(Exception):
    def __init__(self, x: Array) -> None:
        self.x = x


@dataclass(slots=True)
class Limits:
    """``lower <= (d, matrix @ d) <= upper``: the bounds, the linear rows, then the nonlinear rows."""

    matrix: Array
    lower: Array
    upper: Array

    def with_nonlinear(self, ceiling: Array, targets: Array) -> tuple[Array, Array]:
        """New limits, with ``ceiling`` for the nonlinear inequalities and ``targets`` for the equalities."""
        lower, upper = self.lower.copy(), self.upper.copy()
        first = len(upper) - len(targets)
        upper[first - len(ceiling) : first] = ceiling
        lower[first:] = upper[first:] = targets
        return lower, upper


@dataclass(slots=True)
class Model:
    region: ScaledRegion
    objectives: Rows
    constraints: Rows
    inequalities: int
    derivatives: Derivatives
    keep_feasible: bool = False
    equality_tolerance: float = 0.0
    # A point with an objective this low ends the search at once, before its gradients are paid for.
    goal: float = -np.inf
    twins: Twins | None = None
    # Whether a step may raise the objective, since a run that ends early returns its best point.
    may_rise: bool = False

    @property
    def equalities(self) -> int:
        return self.constraints.size - self.inequalities

    @property
    def evaluators(self) -> list[Evaluator]:
        evaluators, own = self.constraints.evaluators, self.objectives.evaluators
        return evaluators if own[0] in evaluators else evaluators + own

    def violation(self, constraints: Array) -> float:
        return sum(map(abs, constraints.tolist()[self.inequalities :])) if constraints.size > self.inequalities else 0.0

    def is_too_fine(self, current: Iterate, move: Array) -> bool:
        """Whether a search that has been cut to this move can only be testing the errors of the differences."""
        if current.errors:
            return largest(np.abs(move) / current.errors.steps) < FINEST_MOVE
        is_rough = any(evaluator.source.gradient is None and not evaluator.central for evaluator in self.evaluators)
        return is_rough and largest(np.abs(move) / sizes_of(current.x)) < FINEST_FORWARD_MOVE

    def rounding_of_slopes(self, current: Iterate) -> float:
        """The error that the objective's last bit leaves in forward differences; 0 for any other gradient."""
        evaluator = self.objectives.evaluators[0]
        if evaluator.source.gradient is not None or evaluator.central or current.errors:
            return 0.0
        return EPS * abs(current.objective) * norm(1 / self.derivatives.differences.lengths(current.x, FORWARD_STEP))

    def counts(self) -> Counts:
        return count_calls(self.objectives.evaluators[0], self.constraints.evaluators)

    @property
    def uses_differences(self) -> bool:
        return None in [evaluator.source.gradient for evaluator in self.evaluators]

    def violation_model(self) -> "Model":
        """The problem of phase 1: bring the largest inequality down to 0 within the region."""
        rows = self.constraints.first(self.inequalities)
        none = Rows([], rows.take[:0], rows.sign[:0], rows.offset[:0])
        return Model(self.region, rows, none, 0, self.derivatives, goal=0.0)

    def iterate(
        self,
        x: Array,
        outputs: tuple[Array, Array] | None = None,
        signed: tuple[Array, Array] | None = None,
        gradients: tuple[Array, Array] | None = None,
    ) -> Iterate | None:
        """The iterate at the feasible point x, or None if a value or a gradient is not finite there.

        ``outputs`` and ``signed`` hold the constraints and the objectives, if they are at hand.
        So may ``gradients``, with the objectives first.
        """
        constraint_outputs, objective_outputs = outputs or (self.constraints.outputs(x), self.objectives.outputs(x))
        constraints, objectives = signed or (
            self.constraints.signed(constraint_outputs),
            self.objectives.signed(objective_outputs),
        )
        objective = largest(objectives)
        if -np.inf < objective <= self.goal:
            raise GoalReached(x)
        if not both_finite(constraints, objectives):
            return None
        objective_gradients, constraint_gradients = gradients or self.gradients(
            x, objective_outputs, constraint_outputs
        )
        if not both_finite(objective_gradients, constraint_gradients):
            return None
        violation = violation_beyond_noise = self.violation(constraints)
        errors = (
            self._errors(x, objective_outputs, constraint_outputs) if self.derivatives.noise_model.is_noisy else None
        )
        if errors:
            violation_beyond_noise = float(
                np.maximum(np.abs(constraints) - NOISE_BOUND * errors.constraints, 0.0)[self.inequalities :].sum()
            )
        return Iterate(
            x,
            norm(x),
            objective_outputs,
            constraint_outputs,
            objectives,
            constraints,
            objective_gradients,
            constraint_gradients,
            objective,
            violation,
            violation_beyond_noise,
            self.region.units,
            errors,
        )

    def gradients(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> tuple[Array, Array]:
        """The gradients of the signed objectives and constraints."""
        evaluators, found = self.evaluators, {}
        for evaluator in evaluators:
            if evaluator.source.gradient is not None:
                found[evaluator] = evaluator.gradients(x)
        if len(found) < len(evaluators):
            self.derivatives.complete(self.site(x, objective_outputs, constraint_outputs), found)
        return self.objectives.stack(found, x.size), self.constraints.stack(found, x.size)

    def split(self, objective_outputs: Array, constraint_outputs: Array) -> dict[Evaluator, Array]:
        return self.constraints.split(constraint_outputs) | self.objectives.split(objective_outputs)

    def site(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> Site:
        objective, guard = self.objectives.evaluators[0], None
        # A function that gives constraints too must be called to tell whether a point is feasible.
        if self.keep_feasible and objective not in self.constraints.evaluators:
            guard = FeasibleProbes(self.region, objective, self.constraints.first(self.inequalities))
        bases = self.split(objective_outputs, constraint_outputs)
        return Site(x, bases, self.objectives, self.constraints, self.inequalities, guard)

    def again(self, current: Iterate, gradients: tuple[Array, Array] | None = None) -> Iterate | None:
        """The same point with new gradients, after a change to the units or the differences."""
        x = self.region.from_user(current.user_x)
        return self.iterate(x, (current.constraint_outputs, current.objective_outputs), None, gradients)

    def rescale(self, factors: Array) -> None:
        self.region.rescale(factors)
        self.derivatives.units_changed(factors)

    def measure_noise(
        self, current: Iterate, harmless: float, length: float = FIRST_LENGTH, along: Array | None = None
    ) -> None:
        site = self.site(current.x, current.objective_outputs, current.constraint_outputs)
        rows = current.constraints[: self.inequalities], current.constraint_gradients[: self.inequalities]
        if along is None and site.guard:
            along = inward_direction(self.region, current.x, *rows)
        self.derivatives.measure(site, along, harmless, length)

    def output_errors(self, rows: Rows, outputs: Array) -> Array:
        errors = (
            self.derivatives.noise_model.errors(evaluator, part) for evaluator, part in rows.split(outputs).items()
        )
        return np.concatenate([outputs[:0], *errors])

    def _errors(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> Errors:
        objectives, constraints = (
            self.output_errors(rows, outputs)[rows.take] * np.abs(rows.sign)
            for rows, outputs in ((self.objectives, objective_outputs), (self.constraints, constraint_outputs))
        )
        noisy = self.derivatives.noisy
        usual = noisy.first_lengths(x)
        if noisy.lengths is None or not self.uses_differences:
            return Errors(objectives, constraints, usual, 0.0, usual)
        # The steps know nothing of a function that has its own gradient, and may be far too short for its noise.
        is_mixed = any(evaluator.source.gradient is not None for evaluator in self.evaluators)
        reaches = np.maximum(noisy.reaches, usual) if is_mixed or not noisy.noise else noisy.reaches
        return Errors(objectives, constraints, noisy.lengths, 0.0 if is_mixed else noisy.noise, reaches)

    def linearise(self, iterate: Iterate, equalities: int = 0) -> Limits:
        """The region at x + d and ``c + gradients @ d <= 0``, with equality in the last ``equalities`` rows."""
        region, matrix, count = self.region, iterate.constraint_gradients, iterate.constraints.size
        if not count:
            return Limits(region.matrix, *region.step_limits(iterate.x))
        if not region.has_rows:
            origin = np.concatenate((iterate.x, iterate.constraints))
            floor, ceiling = region.sides(count, equalities)
            return Limits(matrix, floor - origin, ceiling - origin)
        (lower, upper), ceiling = region.step_limits(iterate.x), -iterate.constraints
        floor = ceiling.copy()
        floor[: count - equalities] = -np.inf
        return Limits(
            np.concatenate((region.matrix, matrix)), np.concatenate((lower, floor)), np.concatenate((upper, ceiling))
        )
