"""Differences of an objective that must not be called outside the inequalities."""

import numpy as np

from fsqp._arrays import Array, all_finite, norm, row_norms
from fsqp._numerics.evaluation.evaluator import Evaluator, evaluate_probes
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.interface.region import Region
from fsqp._numerics.qp.minimax import solve_for_step

# A probe aims inside each nonlinear inequality by one of these parts of its own length. They are tried in turn.
INWARD_AIMS = (1e-3, 0.1, 0.0)
# A probe that gets less far than this along a direction shows that the feasible set has no width there.
LEAST_REACH = 1e-5
# A probe that curved inequalities put outside is corrected by their values there, at most this many times.
MAX_CORRECTIONS = 3


class FeasibleProbes:
    def __init__(self, region: Region, objective: Evaluator, inequalities: Rows, widest_margins: Array) -> None:
        """``widest_margins`` is how far inside each inequality there is sure to be room."""
        self._region, self._widest_margins = region, widest_margins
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

        def nearest(pull: Array, levels: Array) -> Array | None:
            step = solve_for_step(np.eye(n), pull, matrix, lower, np.concatenate((upper, -levels)))
            return step if step is not None and abs(step.dot(direction)) >= LEAST_REACH * max(1.0, norm(step)) else None

        has_width = False
        for aim in INWARD_AIMS:
            margins = np.minimum(aim * normals, self._widest_margins)
            found = [
                (pull, step)
                for pull in (direction, -direction)
                if (step := nearest(pull, values + margins)) is not None
            ]
            for pull, step in sorted(found, key=lambda pair: -abs(pair[1].dot(direction))):
                has_width = True
                for _ in range(MAX_CORRECTIONS + 1):
                    point = region.clip(x + step * lengths)
                    change, outputs = self._change(point, base)
                    if all_finite(change):
                        return point - x, change
                    origins = outputs - jacobian.dot(point - x)
                    if not (outputs > 0).any() or (step := nearest(pull, origins + margins)) is None:
                        break
        # Where no feasible step has a part along this direction, the slope there cannot matter.
        # Between relaxed rows there is such a step, so the slope is then unknown.
        is_unknown = has_width and np.isfinite(self._widest_margins).any()
        return direction * lengths, np.full(base.size, np.nan if is_unknown else 0.0)

    def _change(self, point: Array, base: Array) -> tuple[Array, Array]:
        """The change in the objective, or NaN outside, and the values of the inequalities."""
        guards = self._inequalities.evaluators if self._inequalities.size else []
        change, *tables = self.evaluate(point[None], [self._objective, *guards])
        return change[0] - base, self._inequalities.signed(np.concatenate([point[:0], *(table[0] for table in tables)]))
