"""The model in the form that the barrier method solves.

The variables v are x, followed in a minimax problem by the level t, which is then the cost. The rows are the linear
ones, the nonlinear ones, and in a minimax problem ``objective - t <= 0``. A point's *values* are v followed by the
scaled rows. Each finite limit on a value, other than an equality, has a slack: the distance to that limit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fsqp._arrays import EPS, TINY_ROOT, Array, Mask, all_finite
from fsqp._matrices import Matrix, as_sparse, have_same_pattern, scaled_row_norms, stacked, with_entries
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# A value is known to this part of the sum of its terms' magnitudes.
VALUE_ROUNDING = 4 * EPS
# A nonlinear row is divided by its gradient's norm, but by no less than this part of its value: the gradient may vanish
# by chance.
LEAST_NORM_OVER_VALUE = 1e-3
# A nonlinear equality gets a new scale when its own is this many times too small or too large.
MAX_ROW_DRIFT = 1e3
# A limit beyond this stands for none. The square of its slack could overflow.
NO_LIMIT = 1e100
# Degenerate equalities may keep a violation of this part of the tolerance.
KEPT_RESIDUAL = 0.1


@dataclass(slots=True)
class Point:
    v: Array
    values: Array
    slacks: Array
    # Those of the equalities, linear ones first.
    residuals: Array
    # The model's outputs and signed rows: of the constraints, then of the objectives if those were called.
    outputs: list[Array]
    signed: list[Array]


def _row_scales(matrix: sparse.csr_array, values: Array | float = 0.0) -> Array:
    """About 1 / norm for each row. They are powers of 2, so scaling cannot move a point across a limit."""
    norms = np.maximum(scaled_row_norms(matrix, np.ones(matrix.shape[1])), LEAST_NORM_OVER_VALUE * np.abs(values))
    return np.exp2(-np.round(np.log2(np.where(norms > TINY_ROOT, norms, 1.0))))


class StandardForm:
    """It is scaled at x, where the signed nonlinear rows have these ``values`` and this ``jacobian``.

    Without those it has the linear rows only. Without an ``objective_scale`` it never calls the objectives.
    """

    def __init__(
        self,
        model: Model,
        x: Array,
        values: Array | float = 0.0,
        jacobian: sparse.csr_array | None = None,
        objective_scale: float | None = None,
    ) -> None:
        region = model.region
        self.model, self.objective_scale = model, objective_scale
        self.n, self.tolerance = region.lower.size, model.tolerance
        self.matrix = as_sparse(region.matrix)
        count = 0 if jacobian is None else model.constraints.size
        levels = model.objectives.size if objective_scale and model.objectives.size > 1 else 0
        self.size = self.n + bool(levels)
        # Where each kind of row lies among the rows.
        self.linear = slice(0, self.matrix.shape[0])
        self.nonlinear = slice(self.linear.stop, self.linear.stop + count)
        self.levels = slice(self.nonlinear.stop, self.nonlinear.stop + levels)
        self.has_nonlinear, self.is_minimax = count > 0, levels > 0
        self.scales = np.concatenate(
            (
                _row_scales(self.matrix),
                np.ones(0) if jacobian is None else _row_scales(jacobian, values),
                np.full(levels, objective_scale or 1.0),
            )
        )
        floors = np.where(np.arange(count) < model.inequalities, -np.inf, 0.0)
        unlimited = np.full(self.size - self.n, np.inf)
        row_lower = np.concatenate((region.row_lower, floors, np.full(levels, -np.inf)))
        row_upper = np.concatenate((region.row_upper, np.zeros(count + levels)))
        lower = np.concatenate((region.lower, -unlimited, self.scales * row_lower))
        upper = np.concatenate((region.upper, unlimited, self.scales * row_upper))
        # Limits with no number between them count as equal.
        is_equal = np.nextafter(lower, np.inf) >= upper
        self.fixed = is_equal[: self.size]
        self.equalities = np.flatnonzero(is_equal[self.size :])
        self.targets = upper[self.size + self.equalities]
        self.is_linear_equality = self.equalities < self.linear.stop
        below, above = (np.flatnonzero((np.abs(limit) < NO_LIMIT) & ~is_equal) for limit in (lower, upper))
        # For each slack: the value that it limits, -1 for a lower limit and 1 for an upper one, and the limit.
        self.owners = np.concatenate((below, above))
        self.sides = np.concatenate((-np.ones(below.size), np.ones(above.size)))
        self.limits = np.concatenate((lower[below], upper[above]))
        self.is_bound = self.owners < self.size
        self.is_linear = ~self.is_bound & (self.owners < self.size + self.linear.stop)
        self.is_level = self.owners >= self.size + self.levels.start
        amounts = np.zeros(self.scales.size)
        if count and model.relaxation:
            amounts[self.nonlinear][: model.inequalities] = model.relaxation.amounts
        # For each slack, by how much its row was relaxed for lack of an interior.
        self.relaxations = np.append(np.zeros(self.size), self.scales * amounts)[self.owners]
        # The rows that have a limit to both sides: their own, another of the same output, or for lack of an interior.
        self.is_two_sided = (np.isfinite(row_lower) & np.isfinite(row_upper)) | (amounts > 0)
        if count:
            outputs = model.constraints.take
            self.is_two_sided[self.nonlinear] |= np.bincount(outputs)[outputs] > 1
        sizes = np.full(self.size + self.scales.size, np.inf)
        sizes[self.size :][self.linear] = scaled_row_norms(self.matrix, region.scales(x))
        if count:
            sizes[self.size :][self.nonlinear] = np.maximum(
                scaled_row_norms(jacobian, region.scales(x)), np.abs(values)
            )
        sizes[self.size :] *= self.scales
        self.tolerances = self.tolerances_for(np.where(sizes > 0, sizes, np.inf))
        self.no_rows = sparse.csr_array((0, self.n))
        # The last blocks of the Jacobian, and the matrix and its transpose that they made.
        self._stacked: tuple[list[Matrix], Matrix, Matrix] | None = None

    def tolerances_for(self, sizes: Array) -> Array:
        """The user's tolerance for each scaled value. For a row whose size is below 1 it is relative to that size."""
        return self.tolerance * np.minimum(np.concatenate((np.ones(self.size), self.scales)), sizes)

    def admit(self, x: Array) -> None:
        """Fit the linear rows to x, which phase 1 left just outside those that have no room.

        An inequality without a positive slack is widened, and an equality keeps its residual.
        """
        values = np.zeros(self.size + self.scales.size)
        values[self.size :][self.linear] = self.scales[self.linear] * (self.matrix @ x)
        slacks = self.slacks(values)
        self.widen(self.is_linear & (slacks <= 0), slacks)
        self.targets = np.where(self.is_linear_equality, values[self.size + self.equalities], self.targets)

    def widen(self, chosen: Mask, slacks: Array) -> None:
        """Move the chosen limits out by half the tolerance, or by as much as makes their slacks positive."""
        least = np.maximum(-2 * slacks, VALUE_ROUNDING * np.maximum(np.abs(self.limits), 1.0))
        self.limits += np.where(chosen, self.sides * np.maximum(self.tolerances[self.owners] / 2, least), 0.0)

    def rescale_equalities(self, current: Iterate) -> Array | None:
        """Renew the scales of the nonlinear equalities if one is far off. Return the factor for each equality."""
        if self.is_linear_equality.all():
            return None
        rows = self.equalities[~self.is_linear_equality]
        own = _row_scales(current.constraint_gradients, current.constraints)[rows - self.nonlinear.start]
        ratios = np.ones(self.equalities.size)
        ratios[~self.is_linear_equality] = own / self.scales[rows]
        if max(ratios.max(), 1 / ratios.min()) < MAX_ROW_DRIFT:
            return None
        self.scales[self.equalities] *= ratios
        self.tolerances[self.size + self.equalities] *= ratios
        self.targets = self.targets * ratios
        return ratios

    def keep_small_residuals(self, point: Point, violation: float) -> bool:
        """Aim the nonlinear equalities at their present values, if those are well within the tolerance.

        The multipliers of degenerate equalities grow without limit as their violation falls to 0, and Newton's steps
        do not converge. The nearby problem with other targets is regular. ``violation`` is the sum in the user's units.
        """
        values, rows = point.values[self.size + self.equalities], ~self.is_linear_equality
        is_small = np.abs(values) <= KEPT_RESIDUAL * self.tolerances[self.size + self.equalities]
        if violation > KEPT_RESIDUAL * self.tolerance or not is_small[rows].all():
            return False
        self.targets = np.where(rows, values, self.targets)
        return True

    def drop_nonlinear_equalities(self) -> None:
        """Leave those rows without limits."""
        kept = self.is_linear_equality
        self.equalities, self.targets, self.is_linear_equality = self.equalities[kept], self.targets[kept], kept[kept]

    def variable_scales(self, v: Array) -> Array:
        """The lengths that moves are relative to."""
        scales = self.model.region.scales(v[: self.n])
        return np.append(scales, max(abs(v[-1]), 1.0)) if self.is_minimax else scales

    def slacks(self, values: Array) -> Array:
        return self.sides * (self.limits - values[self.owners])

    def gather(self, per_slack: Array | Mask) -> Array:
        """For each value, the sum over its one or two slacks."""
        return np.bincount(self.owners, per_slack, self.size + self.scales.size).astype(float, copy=False)

    def point(self, v: Array, outputs: list[Array], signed: list[Array]) -> Point:
        """The point with these outputs. Without the objectives, their rows are left at 0."""
        rows = np.zeros(self.scales.size)
        if self.linear.stop:
            rows[self.linear] = self.matrix @ v[: self.n]
        rows[self.nonlinear] = signed[0]
        rows *= self.scales
        if self.is_minimax and len(signed) > 1:
            rows[self.levels] = self.scales[self.levels] * signed[1] - v[-1]
        values = np.concatenate((v, rows))
        return Point(v, values, self.slacks(values), rows[self.equalities] - self.targets, outputs, signed)

    def point_of(self, iterate: Iterate, level: float) -> Point:
        v = np.append(iterate.x, level) if self.is_minimax else iterate.x
        outputs = [iterate.constraint_outputs, iterate.objective_outputs]
        return self.point(v, outputs, [iterate.constraints, iterate.objectives])

    def with_constraints(self, v: Array) -> Point | None:
        """Call the constraints at v. None if one is not finite."""
        if not self.has_nonlinear:
            return self.point(v, [v[:0]], [v[:0]])
        outputs = self.model.constraints.outputs(v[: self.n])
        signed = self.model.constraints.signed(outputs)
        return self.point(v, [outputs], [signed]) if all_finite(signed) else None

    def with_objectives(self, point: Point) -> Point | None:
        """Call the objectives at a point that meets the inequalities. None if one is not finite."""
        outputs = self.model.objectives.outputs(point.v[: self.n])
        signed = self.model.objectives.signed(outputs)
        if not all_finite(signed):
            return None
        return self.point(point.v, [point.outputs[0], outputs], [point.signed[0], signed])

    def iterate(self, point: Point) -> Iterate | None:
        """Take the gradients at a point whose objectives are known. None if one is not finite."""
        outputs, signed = point.outputs, point.signed
        return self.model.iterate(point.v[: self.n], (outputs[0], outputs[1]), (signed[0], signed[1]))

    def jacobian(self, constraints: Matrix | None, objectives: Matrix | None) -> tuple[Matrix, Matrix]:
        """That of the scaled rows, from the model's gradients, and its transpose.

        The pattern seldom changes, and to build a sparse matrix takes far longer than to give one new entries.
        """
        blocks: list[Matrix] = [self.matrix, constraints] if self.has_nonlinear else [self.matrix]
        if self.is_minimax:
            blocks.append(as_sparse(objectives))
        if self._stacked is None or not all(map(have_same_pattern, blocks, self._stacked[0])):
            matrix = stacked([block for block in blocks if block.shape[0]] or blocks[:1])
            indices, starts = matrix.indices, matrix.indptr
            if self.is_minimax:
                indices = np.insert(indices, starts[self.levels.start + 1 :], self.n)
                starts = starts + np.maximum(np.arange(starts.size) - self.levels.start, 0)
            pattern = sparse.csr_array((np.ones(indices.size), indices, starts), (self.scales.size, self.size))
            self._stacked = blocks, pattern, pattern.T
        _, pattern, transposed = self._stacked
        lengths = np.concatenate([block.indptr[1:] - block.indptr[:-1] for block in blocks])
        data = np.concatenate([block.data for block in blocks]) * np.repeat(self.scales, lengths)
        if self.is_minimax:
            data = np.insert(data, lengths.cumsum()[self.levels], -1.0)
        return with_entries(pattern, data), with_entries(transposed, data)
