"""The solver's signed view of the user's outputs."""

from collections.abc import Sequence

import numpy as np

from fsqp._arrays import SHORT, Array, Indices, Mask
from fsqp._solver.evaluation.evaluator import Evaluator
from fsqp._solver.interface.problem import Constraint

# Some outputs, the sign that they get, and their limits.
_Run = tuple[Sequence[int], float, list[float]]
_NO_RUN: _Run = ((), 1.0, [])
_SINGLE = np.arange(1), np.ones(1), np.zeros(1)


def _runs(constraint: Constraint, start: int, evaluator: Evaluator) -> tuple[_Run, _Run, _Run]:
    """The outputs that have an upper limit, those that have a lower one, and the equalities."""
    lower, upper = constraint.limits(evaluator.part_sizes)
    if len(constraint.lower) == 1:
        outputs, low, high = range(start, start + len(lower)), constraint.lower[0], constraint.upper[0]
        if low == high:
            return _NO_RUN, _NO_RUN, (outputs, 1.0, upper)
        return (
            (outputs, 1.0, upper) if high < np.inf else _NO_RUN,
            (outputs, -1.0, lower) if low > -np.inf else _NO_RUN,
            _NO_RUN,
        )
    lows, highs = np.array(lower), np.array(upper)

    def run(chosen: Mask, sign: float, limits: Array) -> _Run:
        return (start + np.flatnonzero(chosen)).tolist(), sign, limits[chosen].tolist()

    equal = lows == highs
    return (
        run(~equal & (highs < np.inf), 1.0, highs),
        run(~equal & (lows > -np.inf), -1.0, lows),
        run(equal, 1.0, highs),
    )


class Rows:
    """Row i is ``sign[i] * (outputs[take[i]] - offset[i])``, over the outputs of all evaluators end to end.

    This turns absolute values into pairs of objectives, and two-sided limits into ``c <= 0``.
    """

    __slots__ = (
        "_evaluator",
        "_has_offsets",
        "_is_in_order",
        "_is_plain",
        "_signs",
        "evaluators",
        "offset",
        "sign",
        "size",
        "take",
    )

    def __init__(
        self, evaluators: list[Evaluator], take: Indices, sign: Array, offset: Array, plain: bool = False
    ) -> None:
        self.evaluators, self.take, self.sign, self.offset = evaluators, take, sign, offset
        self.size = take.size
        self._is_plain = plain
        # On a small problem, each operation that is spared shows.
        is_short = not plain and take.size < SHORT
        self._is_in_order = is_short and take.tolist() == list(range(take.size))
        self._signs: Array | None = None
        self._has_offsets = not is_short or any(offset.tolist())
        # Rows can be evaluated one at a time only from a single function of j.
        self._evaluator = evaluators[0] if len(evaluators) == 1 and evaluators[0].source.rows is not None else None

    @classmethod
    def of_objective(cls, evaluator: Evaluator, absolute: bool) -> "Rows":
        count = evaluator.size or 0
        if count == 1 and not absolute:
            return cls([evaluator], *_SINGLE, plain=True)
        take, ones = np.arange(count), np.ones(count)
        if absolute:
            return cls([evaluator], np.tile(take, 2), np.concatenate((ones, -ones)), np.zeros(2 * count))
        return cls([evaluator], take, ones, np.zeros(count), plain=True)

    @classmethod
    def of_constraints(cls, evaluators: list[Evaluator], constraints: list[Constraint]) -> tuple["Rows", int]:
        """The rows, and how many of them, at the front, are inequalities. The evaluators must know their sizes."""
        inequalities: list[_Run] = []
        equalities: list[_Run] = []
        start = count = 0
        for evaluator, constraint in zip(evaluators, constraints, strict=True):
            above, below, on = _runs(constraint, start, evaluator)
            inequalities += above, below
            equalities.append(on)
            start += evaluator.size or 0
            count += len(above[0]) + len(below[0])
        take: list[int] = []
        sign: list[float] = []
        offset: list[float] = []
        for outputs, side, limits in inequalities + equalities:
            if outputs:
                take += outputs
                sign += [side] * len(outputs)
                offset += limits
        return cls(evaluators, np.array(take, dtype=np.intp), np.array(sign), np.array(offset)), count

    def first(self, count: int) -> "Rows":
        return Rows(self.evaluators, self.take[:count], self.sign[:count], self.offset[:count])

    def only(self, rows: Indices) -> "Rows":
        return Rows(self.evaluators, self.take[rows], self.sign[rows], self.offset[rows])

    def times(self, sign: Array) -> "Rows":
        return Rows(self.evaluators, self.take, self.sign * sign, self.offset)

    def outputs(self, x: Array) -> Array:
        if len(self.evaluators) == 1:
            return self.evaluators[0].values(x)
        return (
            np.concatenate([evaluator.values(x) for evaluator in self.evaluators]) if self.evaluators else self.offset
        )

    def values(self, x: Array) -> Array:
        return self.signed(self.outputs(x))

    def signed(self, outputs: Array) -> Array:
        if self._is_plain:
            return outputs
        if self._is_in_order and outputs.size == self.size:
            return (outputs - self.offset) * self.sign if self._has_offsets else outputs * self.sign
        return (outputs[self.take] - self.offset) * self.sign

    def split(self, outputs: Array) -> dict[Evaluator, Array]:
        parts, start = {}, 0
        for evaluator in self.evaluators:
            parts[evaluator] = outputs[start : (start := start + (evaluator.size or 0))]
        return parts

    def stack(self, found: dict[Evaluator, Array], n: int) -> Array:
        """The gradients of the rows, from those of each evaluator's outputs."""
        if not self.evaluators:
            return np.empty((0, n))
        gradients = (
            found[self.evaluators[0]]
            if len(self.evaluators) == 1
            else np.concatenate([found[g] for g in self.evaluators])
        )
        if self._is_plain:
            return gradients
        is_same = self._is_in_order and len(gradients) == self.size
        return self.with_signs(gradients if is_same else gradients.take(self.take, axis=0))

    def with_signs(self, gradients: Array) -> Array:
        """Each gradient times the sign of its row."""
        if self._signs is None:
            column = self.sign[:, None]
            # Broadcasting costs more than a small product does.
            self._signs = column.repeat(gradients.shape[1], axis=1) if self.size < SHORT else column
        return gradients * self._signs

    def output_multipliers(self, multipliers: Array, count: int) -> Array:
        if self._is_plain:
            return multipliers.copy()
        if self._is_in_order and count == self.size:
            return multipliers * self.sign + 0.0
        return np.bincount(self.take, multipliers * self.sign, count).astype(float, copy=False)

    def some(self, x: Array, rows: Indices) -> Array:
        """The values of these rows, evaluating no others where that is possible."""
        if not rows.size:
            return self.offset[:0]
        if self._evaluator is None:
            return self.values(x)[rows]
        return self.signed(self._evaluator.values(x, np.unique(self.take[rows])))[rows]

    def first_above(self, x: Array, rows: Indices, limit: float) -> int | None:
        """Evaluate these rows in order, and stop at one that is above ``limit`` or not finite."""
        if not rows.size:
            return None
        if self._evaluator is None:
            values = self.values(x)[rows]
            evaluated = np.ones(rows.size, dtype=bool)
        else:
            outputs, rising = self.take[rows], self.sign[rows] > 0
            window = np.full((2, self._evaluator.size or 0), np.finfo(float).max) * [[-1.0], [1.0]]
            window[1, outputs[rising]] = self.offset[rows[rising]] + limit
            window[0, outputs[~rising]] = self.offset[rows[~rising]] - limit
            order = outputs[np.sort(np.unique(outputs, return_index=True)[1])]
            values = self.signed(self._evaluator.values_until(x, order, window[:, order]))[rows]
            evaluated = self._evaluator.is_known(x)[outputs]
        failed = rows[evaluated & ~(np.isfinite(values) & (values <= limit))]
        return int(failed[0]) if failed.size else None
