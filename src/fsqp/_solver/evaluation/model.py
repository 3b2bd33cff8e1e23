"""The problem as the steps see it: signed rows, and iterates made from them."""

from dataclasses import dataclass

import numpy as np

from fsqp._arrays import Array, all_finite, largest, norm
from fsqp._solver.evaluation.differences import Differences
from fsqp._solver.evaluation.feasible_probes import FeasibleProbes
from fsqp._solver.evaluation.gate import Gate, count_calls, evaluate_probes
from fsqp._solver.evaluation.iterate import Iterate
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.interface.region import Region
from fsqp._solver.interface.snapshot import Counts


class GoalReached(Exception):
    def __init__(self, x: Array) -> None:
        self.x = x


@dataclass(slots=True)
class Limits:
    """``lower <= (d, matrix @ d) <= upper``: the bounds, the linear rows, then the nonlinear rows."""

    matrix: Array
    lower: Array
    upper: Array

    def with_nonlinear(self, ceiling: Array, inequalities: int) -> tuple[Array, Array]:
        """New limits, with ``ceiling`` for the nonlinear rows. It is also the floor of the equalities."""
        lower, upper = self.lower.copy(), self.upper.copy()
        start = upper.size - ceiling.size
        upper[start:] = ceiling
        lower[start + inequalities :] = ceiling[inequalities:]
        return lower, upper


@dataclass(slots=True)
class Model:
    region: Region
    objectives: Rows
    constraints: Rows
    inequalities: int
    differences: Differences
    keep_feasible: bool = False
    equality_tolerance: float = 0.0
    # A point with an objective this low ends the search at once, before its gradients are paid for.
    goal: float = -np.inf

    @property
    def equalities(self) -> int:
        return self.constraints.size - self.inequalities

    @property
    def gates(self) -> list[Gate]:
        gates = self.constraints.gates
        return gates + [gate for gate in self.objectives.gates if gate not in gates]

    def counts(self) -> Counts:
        return count_calls(self.objectives.gates[0], self.constraints.gates)

    @property
    def uses_differences(self) -> bool:
        return any(gate.source.gradient is None for gate in self.gates)

    def violation_model(self) -> "Model":
        """The problem of phase 1: bring the largest inequality down to 0 within the region."""
        rows = self.constraints.first(self.inequalities)
        none = Rows([], rows.take[:0], rows.sign[:0], rows.offset[:0])
        return Model(self.region, rows, none, 0, self.differences, goal=0.0)

    def iterate(
        self, x: Array, outputs: tuple[Array, Array] | None = None, signed: tuple[Array, Array] | None = None
    ) -> Iterate | None:
        """The iterate at the feasible point x, or None if a value or a gradient is not finite there.

        ``outputs`` and ``signed`` hold the constraints and the objectives, if they are at hand.
        """
        constraint_outputs, objective_outputs = outputs or (self.constraints.outputs(x), self.objectives.outputs(x))
        constraints, objectives = signed or (
            self.constraints.signed(constraint_outputs),
            self.objectives.signed(objective_outputs),
        )
        objective = largest(objectives)
        if -np.inf < objective <= self.goal:
            raise GoalReached(x)
        if not (all_finite(constraints) and all_finite(objectives)):
            return None
        objective_gradients, constraint_gradients = self.gradients(x, objective_outputs, constraint_outputs)
        if not (all_finite(objective_gradients) and all_finite(constraint_gradients)):
            return None
        violation = sum(map(abs, constraints[self.inequalities :].tolist()))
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
        )

    def gradients(self, x: Array, objective_outputs: Array, constraint_outputs: Array) -> tuple[Array, Array]:
        """The gradients of the signed objectives and constraints."""
        gates = self.gates
        found = {gate: gate.gradients(x) for gate in gates if gate.source.gradient is not None}
        if len(found) < len(gates):
            bases = self.split(objective_outputs, constraint_outputs)
            self.difference(x, bases, found, {gate: gate.central for gate in bases if gate not in found})
        return self.objectives.stack(found, x.size), self.constraints.stack(found, x.size)

    def split(self, objective_outputs: Array, constraint_outputs: Array) -> dict[Gate, Array]:
        return self.constraints.split(constraint_outputs) | self.objectives.split(objective_outputs)

    def difference(self, x: Array, bases: dict[Gate, Array], found: dict[Gate, Array], gates: dict[Gate, bool]) -> None:
        """Add differences, central where ``gates`` says True, to ``found``, which holds all other gradients."""
        # A function that gives constraints too must be called to tell whether a point is feasible.
        is_guarded = self.keep_feasible and self.objectives.gates[0] not in self.constraints.gates
        objective = self.objectives.gates[0] if is_guarded else None
        inequalities = self.constraints.first(self.inequalities)
        guard = FeasibleProbes(self.differences, objective, inequalities) if objective in gates else None
        for central in (False, True):
            if group := {gate: bases[gate] for gate in gates if gates[gate] == central}:
                found |= self.differences.gradients(x, group, central, guard.evaluate if guard else evaluate_probes)
        if guard and objective and not all_finite(found[objective]):
            jacobian = inequalities.stack(found, x.size)
            if all_finite(jacobian):
                values = inequalities.signed(np.concatenate([bases[gate] for gate in inequalities.gates] or [x[:0]]))
                guard.complete(x, bases[objective], found[objective], values, jacobian)

    def linearise(self, iterate: Iterate, equalities: int = 0) -> Limits:
        """The region at x + d and ``c + gradients @ d <= 0``, with equality in the last ``equalities`` rows."""
        lower, upper = self.region.step_limits(iterate.x)
        matrix = iterate.constraint_gradients
        if self.region.has_rows:
            matrix = np.concatenate((self.region.matrix, matrix))
        if not iterate.constraints.size:
            return Limits(matrix, lower, upper)
        ceiling = -iterate.constraints
        floor = ceiling.copy()
        floor[: ceiling.size - equalities] = -np.inf
        return Limits(matrix, np.concatenate((lower, floor)), np.concatenate((upper, ceiling)))
