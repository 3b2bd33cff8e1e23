"""The problem as the steps see it: signed rows, and iterates made from them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fsqp._arrays import TINY, Array, all_finite, largest, norm
from fsqp._log import LOG
from fsqp._matrices import Matrix, as_dense, as_sparse, scaled_row_norms, stored
from fsqp._numerics.derivatives.differencing import Differencing
from fsqp._numerics.derivatives.feasible_probes import FeasibleProbes
from fsqp._numerics.derivatives.inward import inward_direction
from fsqp._numerics.derivatives.noise import HARMLESS
from fsqp._numerics.derivatives.noise_lines import USUAL_LENGTH
from fsqp._numerics.derivatives.provider import Derivatives
from fsqp._numerics.derivatives.site import Site
from fsqp._numerics.evaluation.evaluator import Evaluator, count_calls
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.evaluation.scaling import Scaling
from fsqp._numerics.interface.calls import Function
from fsqp._numerics.interface.problem import Options
from fsqp._numerics.interface.region import ROW_ROUNDING
from fsqp._numerics.interface.snapshot import Counts
from fsqp._solver.model.iterate import NOISE_BOUND, Errors, Iterate
from fsqp._solver.model.relaxation import Relaxation


class Setup(NamedTuple):
    """All that a remedy may change in a model."""

    scaling: Scaling
    differencing: Differencing
    relaxation: Relaxation | None
    may_rise: bool


class Limits(NamedTuple):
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
    # The first ``inequalities`` rows are c <= 0, and the rest h = 0.
    constraints: Rows
    inequalities: int
    derivatives: Derivatives
    keep_feasible: bool = False
    # How far the user's nonlinear constraints may be violated at a solution.
    tolerance: float = 0.0
    # False where only a feasible point is asked for.
    has_objective: bool = True
    # An objective that is low enough: 0 in phase 1. A point that reaches it ends the run, so it gets no gradients.
    goal: float = -np.inf
    # Set where some inequalities leave no interior. Their rows in ``constraints`` are then the relaxed ones.
    relaxation: Relaxation | None = None
    # Whether a step may raise the objective. A run that ends early then returns its best point.
    may_rise: bool = False
    # Whether the dense steps may take over from the interior step.
    may_turn_dense: bool = False
    # The user's Hessian of the whole Lagrangian: see `Problem.hessian`.
    hessian: Function | None = None

    @property
    def is_sparse(self) -> bool:
        """Whether the linear rows and the Jacobians are sparse, as the interior step needs. One gradient is dense."""
        return self.derivatives.is_sparse

    @property
    def is_phase_1(self) -> bool:
        return self.goal > -np.inf

    def is_at_goal(self, iterate: Iterate) -> bool:
        return iterate.objective <= self.goal

    @property
    def equalities(self) -> int:
        return self.constraints.size - self.inequalities

    @property
    def evaluators(self) -> list[Evaluator]:
        evaluators, own = self.constraints.evaluators, self.objectives.evaluators
        return evaluators if own[0] in evaluators else evaluators + own

    @property
    def uses_differences(self) -> bool:
        return any(evaluator.source.gradient is None for evaluator in self.evaluators)

    @property
    def forward_differenced(self) -> list[Evaluator]:
        """The evaluators whose gradients are forward differences."""
        if self.derivatives.is_noisy:
            return []
        is_central = self.derivatives.differencing.is_central_for
        return [one for one in self.evaluators if one.source.gradient is None and not is_central(one)]

    @property
    def constraint_evaluations(self) -> int:
        """The calls of the busiest constraint, with its probes."""
        return max((one.tally.calls + one.tally.probe_calls for one in self.constraints.evaluators), default=0)

    def counts(self) -> Counts:
        return count_calls(self.objectives.evaluators[0], self.constraints.evaluators)

    def violation(self, constraints: Array) -> float:
        """The summed violation of the equalities among these rows."""
        return float(np.abs(constraints[self.inequalities :]).sum()) if self.equalities else 0.0

    def meets_inequalities(self, x: Array) -> bool:
        return not self.inequalities or largest(self.constraints.values(x)[: self.inequalities]) <= 0

    def is_below_resolution(self, current: Iterate, move: Array) -> bool:
        """Whether a search that has been cut to this move can only be testing the errors of the differences.

        That is so below a tenth of the steps of forward differences, and below a thousandth of those under noise.
        """
        if current.errors:
            return largest(np.abs(move) / current.errors.steps) < 1e-3
        lengths = self.derivatives.differences.lengths
        return bool(self.forward_differenced) and largest(np.abs(move) / lengths(current.x)) < 0.1

    def violation_model(self) -> "Model":
        """The problem of phase 1: bring each inequality down to 0, within the region."""
        rows = self.constraints.first(self.inequalities)
        none = Rows([], rows.take[:0], rows.sign[:0], rows.offset[:0])
        return Model(self.region, rows, none, 0, self.derivatives, goal=0.0)

    def as_dense(self, options: Options) -> "Model":
        """A new model of the same problem for the dense steps. It shares only the counts and the cached values."""
        region = self.region.with_matrix(as_dense)
        evaluators = {one: one.within(region) for one in self.evaluators}
        derivatives = Derivatives(region, options.least_difference_step, options.noise)
        derivatives.adopt(self.derivatives.differencing)
        relaxation = self.relaxation
        return replace(
            self,
            region=region,
            objectives=self.objectives.of_evaluators(evaluators),
            constraints=self.constraints.of_evaluators(evaluators),
            derivatives=derivatives,
            relaxation=relaxation and relaxation._replace(original=relaxation.original.of_evaluators(evaluators)),
        )

    @property
    def setup(self) -> Setup:
        return Setup(self.region.scaling, self.derivatives.differencing, self.relaxation, self.may_rise)

    def adopt(self, setup: Setup) -> None:
        old, new = self.region.scaling, setup.scaling
        if new.factors is not old.factors:
            LOG.debug("scaling changed: the variables are divided by %s", new.factors)
        self.region.adopt(new)
        self.derivatives.adopt(setup.differencing)
        self.may_rise = setup.may_rise
        if setup.relaxation is not self.relaxation:
            amounts = setup.relaxation.amounts if setup.relaxation else np.zeros(self.inequalities)
            LOG.debug("inequalities relaxed by %s", amounts)
            self.constraints = self._users_rows.lowered(np.append(amounts, np.zeros(self.equalities)))
            self.relaxation = setup.relaxation

    def attempt(self, setup: Setup, make: Callable[[], Iterate | None]) -> Iterate | None:
        """The iterate that ``make`` gives under this setup. The model keeps the setup only if there is one."""
        before, made = self.setup, None
        try:
            self.adopt(setup)
            made = make()
        finally:
            if made is None:
                self.adopt(before)
        return made

    def relaxed(self, amounts: Array) -> Setup:
        """The setup in which each inequality may exceed its limit by this much."""
        return self.setup._replace(relaxation=Relaxation(amounts, self._users_rows) if amounts.any() else None)

    def relax(self, amounts: Array) -> None:
        """Allow each inequality to exceed its limit by this much, unless it may already exceed it by more."""
        self.adopt(self.relaxed(np.maximum(amounts, self.relaxation.amounts) if self.relaxation else amounts))

    @property
    def _users_rows(self) -> Rows:
        return self.relaxation.original if self.relaxation else self.constraints

    def iterate(
        self,
        x: Array,
        outputs: tuple[Array, Array] | None = None,
        signed: tuple[Array, Array] | None = None,
        gradients: tuple[Matrix, Matrix] | None = None,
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
        if is_at_goal := -np.inf < objective <= self.goal:
            gradients = np.zeros((objectives.size, x.size)), np.zeros((constraints.size, x.size))
        elif not (all_finite(constraints) and all_finite(objectives)):
            return None
        objective_gradients, constraint_gradients = gradients or self.gradients(
            x, objective_outputs, constraint_outputs
        )
        if not (all_finite(stored(objective_gradients)) and all_finite(stored(constraint_gradients))):
            return None
        violation = beyond_noise = self.violation(constraints)
        is_noisy = self.derivatives.is_noisy and not is_at_goal
        errors = self._errors(x, objective_outputs, constraint_outputs) if is_noisy else None
        if errors:
            beyond_noise = self.violation(np.maximum(np.abs(constraints) - NOISE_BOUND * errors.constraints, 0.0))
        elif self.is_sparse and violation:
            # Summed over thousands of rows, rounding alone can exceed the tolerance.
            rounding = ROW_ROUNDING * (abs(constraint_gradients) @ np.abs(x))
            beyond_noise = self.violation(np.maximum(np.abs(constraints) - rounding, 0.0))
        scales = self.region.scales(x)
        if self.relaxation and self.uses_differences and not gradients:
            constraint_gradients = self.relaxation.made_dependent(constraint_gradients, x, scales, errors)
        return Iterate(
            x,
            self.region.factors,
            scales,
            norm(x - self.region.scaling.origin),
            objective_outputs,
            constraint_outputs,
            objectives,
            constraints,
            objective_gradients,
            constraint_gradients,
            objective,
            violation,
            beyond_noise,
            errors,
        )

    def recompute_gradients(self, current: Iterate, gradients: tuple[Matrix, Matrix] | None = None) -> Iterate | None:
        """The same point with new gradients, after a change to the scaling or the differences."""
        x = self.region.from_user(current.user_x)
        return self.iterate(x, (current.constraint_outputs, current.objective_outputs), None, gradients)

    def gradients(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> tuple[Matrix, Matrix]:
        """The gradients of the signed objectives and constraints."""
        found = self.derivatives.gradients(self._site(x, objective_outputs, constraint_outputs))
        objectives, constraints = self.objectives.stack(found, x.size), self.constraints.stack(found, x.size)
        if self.is_sparse:
            return (as_sparse if self.objectives.size > 1 else as_dense)(objectives), as_sparse(constraints)
        return objectives, constraints

    def constraint_gradients(self, x: Array, outputs: Array) -> Matrix:
        """The sparse Jacobian of the signed constraints alone, at a point that need not be feasible."""
        found = self.derivatives.gradients(self.constraint_site(x, outputs))
        return as_sparse(self.constraints.stack(found, x.size))

    def constraint_site(self, x: Array, outputs: Array) -> Site:
        rows = self.constraints
        return Site(x, rows.split(outputs), rows, rows, self.inequalities, None)

    def site(self, iterate: Iterate) -> Site:
        return self._site(self.region.from_user(iterate.user_x), iterate.objective_outputs, iterate.constraint_outputs)

    def measure_noise(
        self, current: Iterate, length: float = USUAL_LENGTH, along: Array | None = None, harmless: float = HARMLESS
    ) -> None:
        site, rows = self.site(current), slice(self.inequalities)
        if along is None and site.guard:
            along = inward_direction(
                self.region, current.x, current.constraints[rows], current.constraint_gradients[rows]
            )
        self.derivatives.measure_noise(site, along, length, harmless)

    def measure_scales(self, current: Iterate, objective_scale: float) -> bool:
        """A change in a constraint counts as large if it comes with one of ``objective_scale`` in the objective."""
        slope = norm(current.leading_gradient * current.scales)
        share = objective_scale / (max(slope, objective_scale) + TINY)
        of_constraints = share * scaled_row_norms(current.constraint_gradients, current.scales)
        return self.derivatives.measure_scales(self.site(current), objective_scale, of_constraints)

    def linearise(self, iterate: Iterate, equalities: int = 0) -> Limits:
        """The region at x + d and ``c + gradients @ d <= 0``, with equality in the last ``equalities`` rows."""
        (lower, upper), ceiling = self.region.step_limits(iterate.x), -iterate.constraints
        floor = ceiling.copy()
        floor[: floor.size - equalities] = -np.inf
        matrix = iterate.constraint_gradients
        if self.region.has_rows:
            matrix = np.concatenate((self.region.matrix, matrix))
        return Limits(matrix, np.concatenate((lower, floor)), np.concatenate((upper, ceiling)))

    def _site(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> Site:
        objective, guard = self.objectives.evaluators[0], None
        # A function that gives constraints too must be called to tell whether a point is feasible.
        if self.keep_feasible and objective not in self.constraints.evaluators:
            widest = np.full(self.inequalities, np.inf)
            widest = self.relaxation.limited(widest) if self.relaxation else widest
            guard = FeasibleProbes(self.region, objective, self.constraints.first(self.inequalities), widest)
        bases = self.constraints.split(constraint_outputs) | self.objectives.split(objective_outputs)
        return Site(x, bases, self.objectives, self.constraints, self.inequalities, guard)

    def row_errors(self, rows: Rows, outputs: Array) -> Array:
        return rows.of_each(self.derivatives.noise_model.errors, outputs)[rows.take] * np.abs(rows.sign)

    def _errors(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> Errors:
        noisy, objectives = self.derivatives.noisy, self.row_errors(self.objectives, objective_outputs)
        constraints = self.row_errors(self.constraints, constraint_outputs)
        usual = noisy.first_lengths(x)
        if noisy.lengths is None or not self.uses_differences:
            return Errors(objectives, constraints, usual, 0.0, usual)
        # The steps know nothing of a function that has its own gradient, and may be far too short for its noise.
        is_mixed = any(evaluator.source.gradient is not None for evaluator in self.evaluators)
        lengths = np.maximum(noisy.curvature_lengths, usual) if is_mixed or not noisy.noise else noisy.curvature_lengths
        return Errors(objectives, constraints, noisy.lengths, 0.0 if is_mixed else noisy.noise, lengths)
