"""Answering the solver from a journal, and recording what the journal lacks.

The solver is deterministic, so with the same answers it asks for the same points again.
"""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._run.journal.file import JournalFile
from fsqp._run.journal.format import Evaluation
from fsqp._solver import Call, Function, Job, Runner

# A simulation that sums in parallel does not repeat its last digits.
REPEATABILITY = 1e-10


class JournalRunner:
    def __init__(
        self, path: str | os.PathLike[str], problem: dict[str, Any], inner: Runner, functions: Sequence[Function]
    ) -> None:
        self.parallel = inner.parallel
        self._inner = inner
        self._file = JournalFile(path, problem)
        self._recorded = {(one.label, one.row, one.x.tobytes()): one.value for one in self._file.evaluations}
        try:
            self._check_unchanged(functions)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def call(self, function: Function, x: Array, rows: Indices | None, window: Array | None) -> Array:
        if rows is None:
            return self._one(function, x, None)
        values = []
        # One row at a time, so that each is on record before the next begins.
        for k, row in enumerate(rows.tolist()):
            values.append(self._one(function, x, row))
            if window is not None and not window[0, k] <= values[-1] <= window[1, k]:
                break
        return np.array(values)

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        if self.parallel:
            remainders = ([part for part in map(self._lacking, job) if part] for job in jobs)
            lacking = [job for job in remainders if job]
            for position, results in self._inner.run(lacking):
                for (function, x, rows, _), values in zip(lacking[position], results, strict=True):
                    for row, value in [(None, values)] if rows is None else zip(rows.tolist(), values, strict=True):
                        self._record(Evaluation(function.label, row, x, value))
        for position, job in enumerate(jobs):
            yield position, [self.call(*call) for call in job]

    def _one(self, function: Function, x: Array, row: int | None) -> Array:
        key = function.label, row, x.tobytes()
        if key not in self._recorded:
            self._record(Evaluation(function.label, row, x, self._evaluate(function, x, row)))
        return self._recorded[key].copy()

    def _evaluate(self, function: Function, x: Array, row: int | None) -> Array:
        if row is None:
            return self._inner.call(function, x, None, None)
        return self._inner.call(function, x, np.array([row]), None)[0]

    def _record(self, evaluation: Evaluation) -> None:
        self._file.append(evaluation)
        self._recorded[evaluation.label, evaluation.row, evaluation.x.tobytes()] = evaluation.value

    def _lacking(self, call: Call) -> Call | None:
        label, point = call.function.label, call.x.tobytes()
        if call.rows is None:
            return None if (label, None, point) in self._recorded else call
        rows = [row for row in call.rows.tolist() if (label, row, point) not in self._recorded]
        return call._replace(rows=np.array(rows)) if rows else None

    def _check_unchanged(self, functions: Sequence[Function]) -> None:
        point = self._telling_point()
        by_label = {function.label: function for function in functions}
        for label, row, x, value in self._file.evaluations:
            if label in by_label and x.tobytes() == point:
                again = self._evaluate(by_label[label], x, row)
                scale = np.abs(value[np.isfinite(value)]).max(initial=0.0)
                if np.shape(again) != value.shape or not np.allclose(again, value, 0, REPEATABILITY * scale, True):
                    raise self._file.refusal(
                        f"was written with other functions or data: {by_label[label].describe(x, row)} "
                        f"was {value} and is now {again}, so it has changed since"
                    )

    def _telling_point(self) -> bytes | None:
        """The latest of the points at which most is recorded.

        The start comes last if another point has the same functions: at a round x0 an edit often does not show.
        """
        counts: Counter[bytes] = Counter()
        labels: dict[bytes, set[str]] = {}
        for label, _, point in self._recorded:
            counts[point] += 1
            labels.setdefault(point, set()).add(label)
        points = list(counts)
        return max(reversed(points), key=lambda p: (len(labels[p]), p != points[0], counts[p]), default=None)
