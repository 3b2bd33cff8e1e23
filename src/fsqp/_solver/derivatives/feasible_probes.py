"""Differences of an objective that must not be called outside the inequalities."""

import numpy as np

from fsqp._arrays import Array, all_finite, norm, row_norms
from fsqp._solver.evaluation.evaluator import Evaluator, evaluate_probes
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.interface.region import Region
from fsqp._solver.qp.minimax import solve_for_step

# A probe aims inside each nonlinear inequality by one of these parts of its own length. They are tried in turn.
INWARD_AIMS = (1e-3, 0.1, 0.0)
# A probe that gets less far than this along a direction shows that the feasible set has no width there.
LEAST_REACH = 1e-5


class FeasibleProbes:
    def __init__(self, region: Region, objective: Evaluator, inequalities: Rows) -> None:
        self._region = region
        self._objective, self._inequalities = objective, inequalities

    def evaluate(self, points: Array, evaluators: list[Evaluator]) -> list[Array]:
        """Like ``evaluate_probes``, but the objective is NaN, and not called, at an infeasible point."""
        if self._objective not in evaluators:
            return evaluate_probes(points, evaluators)
        guards = (
            self._inequalities.evaluators
            if self._inequalities.size
            else [g for g in evaluators if g is not self._objective]
        )
        tables = {
            evaluator: np.full((len(points), evaluator.size or 0), np.nan) for evaluator in (*guards, self._objective)
        }
        # A serial run finishes one point before the next, for users who cache a simulation by x.
        chunks = np.array_split(np.arange(len(points)), 1 if self._objective.runner.parallel else len(points))
        for chunk in chunks:
            for evaluator, values in zip(guards, evaluate_probes(points[chunk], guards), strict=True):
                tables[evaluator][chunk] = values
            inside = [k for k in chunk if self._is_feasible(points[k], [tables[evaluator][k] for evaluator in guards])]
            if inside:
                tables[self._objective][inside] = evaluate_probes(points[inside], [self._objective])[0]
        return [tables[evaluator] for evaluator in evaluators]

    def _is_feasible(self, point: Array, outputs: list[Array]) -> bool:
        if self._inequalities.size and not (self._inequalities.signed(np.concatenate(outputs)) <= 0).all():
            return False
        return self._region.meets_inequalities(point)

    def complete(
        self, x: Array, base: Array, gradients: Array, values: Array, jacobian: Array, lengths: Array
    ) -> Array:
        """Fill the columns that no move of one variable could give, as at a corner of the feasible set.

        Each new probe is the feasible step nearest to a direction that the earlier ones leave unexplored.
        ``lengths`` are the steps that the variables would have taken.
        """
        blocked = ~np.isfinite(gradients).all(axis=0)
        steps, changes = [], []
        unexplored = np.eye(int(blocked.sum()))
        while len(unexplored):
            direction = np.zeros(x.size)
            direction[blocked] = unexplored[0]
            step, change = self._probe_along(x, base, direction, lengths, values, jacobian)
            steps.append(step[blocked] / lengths[blocked])
            changes.append(change - gradients[:, ~blocked].dot(step[~blocked]))
            unexplored = np.linalg.qr(np.array(steps).T, mode="complete")[0].T[len(steps) :]
        gradients[:, blocked] = np.linalg.solve(np.array(steps), np.array(changes)).T / lengths[blocked]
        return gradients

    def _probe_along(
        self, x: Array, base: Array, direction: Array, lengths: Array, values: Array, jacobian: Array
    ) -> tuple[Array, Array]:
        region, n = self._region, x.size
        lower, upper = region.step_limits(x)
        equalities = n + np.flatnonzero(region.row_lower == region.row_upper)
        lower[equalities], upper[equalities] = -np.inf, np.inf
        lower[:n] /= lengths
        upper[:n] /= lengths
        lower = np.concatenate((lower, np.full(values.size, -np.inf)))
        matrix = np.concatenate((region.matrix, jacobian)) * lengths
        normals = row_norms(jacobian * lengths)
        for aim in INWARD_AIMS:
            ceiling = np.concatenate((upper, -values - aim * normals))
            pulls = (direction, -direction)
            found = [solve_for_step(np.eye(n), pull, matrix, lower, ceiling) for pull in pulls]
            for step in sorted((one for one in found if one is not None), key=lambda step: -abs(step.dot(direction))):
                if abs(step.dot(direction)) < LEAST_REACH * max(1.0, norm(step)):
                    break
                point = region.clip(x + step * lengths)
                change = self.evaluate(point[None], [self._objective])[0][0] - base
                if all_finite(change):
                    return point - x, change
        # No feasible step has a part along this direction, so the slope there cannot matter.
        return direction * lengths, np.zeros(base.size)
