"""A point at which gradients are wanted, with what is known there."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import TINY, Array, largest
from fsqp._matrices import scaled_row_norms, without_nan
from fsqp._numerics.derivatives.feasible_probes import FeasibleProbes
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe, evaluate_probes
from fsqp._numerics.evaluation.rows import Rows

# A row counts as nearly active if a move of this part of the scales could make it active.
NEARLY_ACTIVE = 0.1
# Before a run has moved, its objective's scale is this part of what the value and the slopes suggest.
UNSEEN = 1e-4


class Site(NamedTuple):
    x: Array
    # The outputs of every evaluator at x.
    bases: dict[Evaluator, Array]
    objectives: Rows
    constraints: Rows
    inequalities: int
    # Keeps the objective from points that break an inequality, if that is asked for.
    guard: FeasibleProbes | None

    @property
    def probe(self) -> Probe:
        return self.guard.evaluate if self.guard else evaluate_probes

    def values(self, rows: Rows) -> Array:
        return rows.signed(np.concatenate([self.x[:0], *(self.bases[evaluator] for evaluator in rows.evaluators)]))

    def large_changes(self, objective_scale: float, constraint_scales: Array | float) -> dict[Evaluator, Array]:
        """For each output, the way to its nearest limit or to the largest objective, but at least its row's scale."""
        found = {evaluator: np.full(base.size, np.inf) for evaluator, base in self.bases.items()}
        objectives = self.values(self.objectives)
        top = largest(objectives)
        gaps = np.maximum(top - objectives, max(objective_scale, UNSEEN * min(abs(top), 1.0)))
        slacks = np.maximum(np.abs(self.values(self.constraints)), constraint_scales)
        for rows, of_rows in ((self.objectives, gaps), (self.constraints, slacks)):
            of_outputs = np.full(sum(self.bases[evaluator].size for evaluator in rows.evaluators), np.inf)
            np.minimum.at(of_outputs, rows.take, of_rows / np.abs(rows.sign))
            for evaluator, part in rows.split(of_outputs).items():
                found[evaluator] = np.minimum(found[evaluator], part)
        return found

    def likely_multipliers(self, gradients: dict[Evaluator, Array], scales: Array) -> dict[Evaluator, Array]:
        """The size of each output's multiplier, guessed as |grad f| / |grad c| for the nearly active rows."""
        objectives, constraints = self.values(self.objectives), self.values(self.constraints)
        slopes, normals = (
            scaled_row_norms(without_nan(rows.stack(gradients, scales.size)), scales)
            for rows in (self.objectives, self.constraints)
        )
        is_leading = objectives + NEARLY_ACTIVE * slopes >= largest(objectives)
        weights = is_leading / is_leading.sum()
        is_near = (constraints + NEARLY_ACTIVE * normals >= 0) | (np.arange(constraints.size) >= self.inequalities)
        multipliers = is_near * (weights.dot(slopes) or 1.0) / (normals + np.abs(constraints) + TINY) * (normals > 0)
        return self.output_weights(
            weights * np.sign(self.objectives.sign), multipliers * np.sign(self.constraints.sign)
        )

    def output_weights(self, weights: Array, multipliers: Array) -> dict[Evaluator, Array]:
        """The factor of each output in the Lagrangian, from those of the signed objectives and constraints."""
        found = {evaluator: np.zeros(base.size) for evaluator, base in self.bases.items()}
        for rows, of_rows in ((self.objectives, weights), (self.constraints, multipliers)):
            count = sum(self.bases[evaluator].size for evaluator in rows.evaluators)
            for evaluator, part in rows.split(rows.output_multipliers(of_rows, count)).items():
                found[evaluator] += part
        return found
