"""Answering the solver from a journal, and recording what the journal lacks."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._functions.failures import Forgiving
from fsqp._run.journal.answers import Answers
from fsqp._run.journal.format import Evaluation, has_mark
from fsqp._solver import FAILED, Call, Function, Job, Runner


def evaluate(runner: Runner, function: Function, x: Array, row: int | None) -> Array:
    if row is None:
        return runner.call(function, x, None, None)
    return runner.call(function, x, np.array([row]), None)[0]


class JournalRunner:
    def __init__(self, answers: Answers, inner: Runner, write: Callable[[Evaluation], None]) -> None:
        self.parallel = inner.parallel
        self.asked_at: set[bytes] = set()
        self._answers, self._inner, self._write = answers, inner, write

    def call(self, function: Function, x: Array, rows: Indices | None, window: Array | None) -> Array:
        self.asked_at.add(x.tobytes())
        if rows is None:
            return self._one(function, x, None)
        values = []
        # One row at a time, so that each is on record before the next begins.
        for k, row in enumerate(rows.tolist()):
            values.append(self._one(function, x, row))
            if isinstance(function, Forgiving) and has_mark(values[-1], FAILED):
                # Without a journal the rows are one call, which fails as a whole.
                return np.full((rows.size if window is None else 1, *np.shape(values[-1])), FAILED)
            if window is not None and not window[0, k] <= values[-1] <= window[1, k]:
                break
        return np.array(values)

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        self.asked_at.update(call.x.tobytes() for job in jobs for call in job)
        if self.parallel:
            remainders = ([part for part in map(self._lacking, job) if part] for job in jobs)
            lacking = [job for job in remainders if job]
            for position, results in self._inner.run(lacking) if lacking else ():
                for (function, x, rows, _), values in zip(lacking[position], results, strict=True):
                    for row, value in [(None, values)] if rows is None else zip(rows.tolist(), values, strict=True):
                        self.record(Evaluation(function.label, row, x, value))
        for position, job in enumerate(jobs):
            yield position, [self.call(*call) for call in job]

    def record(self, evaluation: Evaluation) -> None:
        self._write(evaluation)
        self._answers.add(evaluation)

    def _one(self, function: Function, x: Array, row: int | None) -> Array:
        key = function.label, row, x.tobytes()
        if key not in self._answers:
            self.record(Evaluation(function.label, row, x, evaluate(self._inner, function, x, row)))
        return self._answers[key].copy()

    def _lacking(self, call: Call) -> Call | None:
        label, point = call.function.label, call.x.tobytes()
        if call.rows is None:
            return None if (label, None, point) in self._answers else call
        rows = []
        for row in call.rows.tolist():
            if (label, row, point) not in self._answers:
                rows.append(row)
            elif isinstance(call.function, Forgiving) and has_mark(self._answers[label, row, point], FAILED):
                break
        return call._replace(rows=np.array(rows)) if rows else None
