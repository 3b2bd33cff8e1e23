"""The solver's signed view of the user's outputs."""

from collections.abc import Callable

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._matrices import Matrix, RowPicker, stacked, times_rows
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.interface.problem import Constraint


class Rows:
    """Row i is ``sign[i] * (outputs[take[i]] - offset[i])``, over the outputs of all evaluators end to end.

    This turns absolute values into pairs of objectives, and two-sided limits into ``c <= 0``.
    """

    def __init__(self, evaluators: list[Evaluator], take: Indices, sign: Array, offset: Array) -> None:
        self.evaluators, self.take, self.sign, self.offset = evaluators, take, sign, offset
        self.size, self._pick = take.size, RowPicker(take)
        # The usual objective needs no selection, sign or offset.
        self._is_plain = [one.size for one in evaluators] == [1] == sign.tolist() and not offset[0]
        # Rows can be evaluated one at a time only from a single function of j.
        self._indexed = evaluators[0] if len(evaluators) == 1 and evaluators[0].source.rows is not None else None

    @classmethod
    def of_objective(cls, evaluator: Evaluator, absolute: bool) -> "Rows":
        count = evaluator.size or 0
        take, ones = np.arange(count), np.ones(count)
        if absolute:
            return cls([evaluator], np.tile(take, 2), np.concatenate((ones, -ones)), np.zeros(2 * count))
        return cls([evaluator], take, ones, np.zeros(count))

    @classmethod
    def of_constraints(cls, evaluators: list[Evaluator], constraints: list[Constraint]) -> tuple["Rows", int]:
        """The rows, and how many of them, at the front, are inequalities. The evaluators must know their sizes."""
        # Each entry is an output, its sign and its limit.
        inequalities: list[tuple[int, float, float]] = []
        equalities: list[tuple[int, float, float]] = []
        start = 0
        for evaluator, constraint in zip(evaluators, constraints, strict=True):
            limits = list(enumerate(zip(*constraint.limits(evaluator.part_sizes), strict=True), start))
            inequalities += [(output, 1.0, high) for output, (low, high) in limits if low < high < np.inf]
            inequalities += [(output, -1.0, low) for output, (low, high) in limits if -np.inf < low < high]
            equalities += [(output, 1.0, high) for output, (low, high) in limits if low == high]
            start += len(limits)
        take, sign, offset = np.array(inequalities + equalities).reshape(-1, 3).T.copy()
        return cls(evaluators, take.astype(np.intp), sign, offset), len(inequalities)

    def of_evaluators(self, others: dict[Evaluator, Evaluator]) -> "Rows":
        return Rows([others[one] for one in self.evaluators], self.take, self.sign, self.offset)

    def first(self, count: int) -> "Rows":
        return Rows(self.evaluators, self.take[:count], self.sign[:count], self.offset[:count])

    def chosen(self, rows: Indices) -> "Rows":
        return Rows(self.evaluators, self.take[rows], self.sign[rows], self.offset[rows])

    def times(self, sign: Array) -> "Rows":
        return Rows(self.evaluators, self.take, self.sign * sign, self.offset)

    def lowered(self, amounts: Array) -> "Rows":
        """The rows minus these amounts."""
        return Rows(self.evaluators, self.take, self.sign, self.offset + amounts / self.sign)

    def outputs(self, x: Array) -> Array:
        if len(self.evaluators) == 1:
            return self.evaluators[0].values(x)
        return (
            np.concatenate([evaluator.values(x) for evaluator in self.evaluators]) if self.evaluators else self.offset
        )

    def values(self, x: Array) -> Array:
        return self.signed(self.outputs(x))

    def signed(self, outputs: Array) -> Array:
        return outputs if self._is_plain or not outputs.size else (outputs[self.take] - self.offset) * self.sign

    def split(self, outputs: Array) -> dict[Evaluator, Array]:
        parts, start = {}, 0
        for evaluator in self.evaluators:
            parts[evaluator] = outputs[start : (start := start + (evaluator.size or 0))]
        return parts

    def of_each(self, function: Callable[[Evaluator, Array], Array], outputs: Array) -> Array:
        """What the function makes of each evaluator's part of the outputs, end to end."""
        return np.concatenate([outputs[:0], *(function(*part) for part in self.split(outputs).items())])

    def stack(self, found: dict[Evaluator, Matrix], n: int) -> Matrix:
        """The gradients of the rows, from those of each evaluator's outputs."""
        if not self.evaluators:
            return np.empty((0, n))
        parts = [found[evaluator] for evaluator in self.evaluators]
        return parts[0] if self._is_plain else self.with_signs(self._pick(stacked(parts)))

    def with_signs(self, gradients: Matrix) -> Matrix:
        """Each gradient times the sign of its row."""
        return times_rows(gradients, self.sign)

    def by_output(self, gradients: Matrix, count: int) -> Matrix:
        """From one gradient for each row to one for each of the ``count`` outputs. An output in no row gets 0."""
        if not self.size:
            return np.zeros((count, gradients.shape[1]))
        rows, is_used = np.zeros(count, dtype=np.intp), np.zeros(count)
        rows[self.take], is_used[self.take] = np.arange(self.size), 1.0
        return times_rows(gradients[rows], is_used)

    def output_multipliers(self, multipliers: Array, count: int) -> Array:
        """The multiplier of each of the ``count`` outputs, from those of the rows."""
        return np.bincount(self.take, multipliers * self.sign, count).astype(float, copy=False)

    def some(self, x: Array, rows: Indices) -> Array:
        """The values of these rows, evaluating no others where that is possible."""
        if not rows.size:
            return self.offset[:0]
        if self._indexed is None:
            return self.values(x)[rows]
        return self.signed(self._indexed.values(x, np.unique(self.take[rows])))[rows]

    def first_above(self, x: Array, rows: Indices, limit: float) -> int | None:
        """Evaluate these rows in order, and stop at one that is above ``limit`` or not finite."""
        if not rows.size:
            return None
        if self._indexed is None:
            values = self.values(x)[rows]
            evaluated = np.ones(rows.size, dtype=bool)
        else:
            outputs, rising = self.take[rows], self.sign[rows] > 0
            window = np.full((2, self._indexed.size or 0), np.finfo(float).max) * [[-1.0], [1.0]]
            window[1, outputs[rising]] = self.offset[rows[rising]] + limit
            window[0, outputs[~rising]] = self.offset[rows[~rising]] - limit
            order = outputs[np.sort(np.unique(outputs, return_index=True)[1])]
            values = self.signed(self._indexed.values_until(x, order, window[:, order]))[rows]
            evaluated = self._indexed.is_known(x)[outputs]
        failed = rows[evaluated & ~(np.isfinite(values) & (values <= limit))]
        return int(failed[0]) if failed.size else None
