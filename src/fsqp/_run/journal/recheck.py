"""Calling the functions again at recorded points: have they been edited, or repaired?"""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from fsqp._arrays import EPS, TINY, Array
from fsqp._matrices import Matrix, as_dense, is_sparse
from fsqp._run.cache import forget_cached
from fsqp._run.journal.format import Evaluation, Key
from fsqp._run.journal.runner import evaluate
from fsqp._solver import Noise, Problem, Runner

# A simulation that sums in parallel does not repeat its last digits. This is relative to the size of its terms.
REPEATABILITY = 1e-10
# A value near zero keeps the rounding of the terms that cancel in it, whose size shows elsewhere in the record.
ROUNDING = 64 * EPS
# An edit may hide in a value of fewer roundings than this.
CLEAR_VALUE = 1e6
# A record may lie so many times the stated noise, or the spread of new values, from them. The second is Student's t
# at 3e-5 for the most samples, and edits of 30 times the noise are still caught.
STATED_NOISES = 6.0
SPREADS = 10.0
MAX_SAMPLES = 8
# So many equal values show that a function has no noise.
STEADY_SAMPLES = 3


class Recheck:
    def __init__(self, records: list[Evaluation], problem: Problem, runner: Runner) -> None:
        every = (function for source in problem.sources for function in (source.function, source.gradient))
        self._functions = {function.label: function for function in every if function}
        self._problem, self._runner = problem, runner
        self._records = [one._replace(value=_comparable(one.value)) for one in records if one.label in self._functions]
        # The records that are sparse. Version 1 recorded a sparse result as a dense one.
        self._sparse = {one.key for one in records if is_sparse(one.value)}
        self._valued = [one for one in self._records if np.isfinite(one.value).any()]
        self._series: dict[tuple[str, int | None], list[Evaluation]] = defaultdict(list)
        for one in self._valued:
            self._series[one.label, one.row].append(one)
        self._roundings = {name: _rounding(series) for name, series in self._series.items()}

    def edit(self, noise: Noise) -> str | None:
        """Describe a value that has changed by more than rounding and noise explain."""
        point = self._telling_point()
        doubts = [(one, self._allowance(one, noise), [self._again(one)]) for one in self._valued if one.key[2] == point]
        while doubts := [doubt for doubt in doubts if not _agrees(*doubt)]:
            for one, _, samples in doubts:
                is_steady = len(samples) >= STEADY_SAMPLES and len({sample.tobytes() for sample in samples}) == 1
                if is_steady or len(samples) >= MAX_SAMPLES:
                    call = self._functions[one.label].describe(one.x, one.row)
                    return f"{call} was {one.value.tolist()} and is now {samples[-1].tolist()}"
            # A simulation that is cached, by us or by its last x, would otherwise seem to have no noise.
            forget_cached()
            for one in {one.label: one for one, _, _ in doubts}.values():
                if other := next((old for old in self._series[one.label, one.row] if old.key != one.key), None):
                    self._again(other)
            for one, _, samples in doubts:
                samples.append(self._again(one))
        return None

    def repairs(self, outages: set[Key]) -> Iterator[Evaluation]:
        """For each function that was repaired, one value that it lacked before."""
        for label in self._functions:
            outage = [one for one in self._records if one.label == label and one.key in outages]
            # Some of the points may have no value in any case.
            for position in sorted({0, len(outage) // 2, len(outage) - 1}, reverse=True) if outage else ():
                again = self._call(old := outage[position])
                if np.isfinite(_comparable(again)).sum() > np.isfinite(old.value).sum():
                    yield old._replace(value=again)
                    break

    def _call(self, one: Evaluation) -> Matrix:
        return evaluate(self._runner, self._functions[one.label], one.x.copy(), one.row)

    def _again(self, one: Evaluation) -> Array:
        """A new value, in the form of the record."""
        value = self._call(one)
        return _comparable(value) if one.key in self._sparse else as_dense(value)

    def _telling_point(self) -> bytes | None:
        """The latest of the points at which most is recorded.

        An edit often does not show at a round x0, nor where the objective has fallen to nothing.
        """
        objective = self._problem.objective and self._problem.objective.function.label
        counts: Counter[bytes] = Counter()
        labels: dict[bytes, set[str]] = defaultdict(set)
        clear = set()
        for one in self._valued:
            point = one.x.tobytes()
            counts[point] += 1
            labels[point].add(one.label)
            if one.label == objective and _sizes(one).max() > CLEAR_VALUE * self._roundings[one.label, one.row].max():
                clear.add(point)
        points = list(counts)
        return max(
            reversed(points), key=lambda p: (len(labels[p]), p != points[0], p in clear, counts[p]), default=None
        )

    def _allowance(self, one: Evaluation, noise: Noise) -> Array:
        size, rounding = _sizes(one), self._roundings[one.label, one.row]
        if all(one.label != source.function.label for source in self._problem.sources):
            # An entry of a gradient is judged by the whole gradient.
            size, rounding = (np.atleast_1d(part).max(axis=-1, keepdims=True) for part in (size, rounding))
        elif (terms := self._terms(one)) is None:
            rounding = np.maximum(rounding, ROUNDING)
        else:
            rounding = rounding + REPEATABILITY * terms
        if rounding.size not in (1, size.size):
            rounding = rounding.max()
        return REPEATABILITY * size + rounding + STATED_NOISES * (noise.relative * size + noise.absolute)

    def _terms(self, one: Evaluation) -> Array | None:
        """What a value changes by over the size of x, if the record tells. An active constraint has no other size.

        That is about the largest |change of value| / |relative move| among the 2 n nearest records.
        """
        others = [old for old in self._series[one.label, one.row] if old.value.shape == one.value.shape]
        points, values = np.array([old.x for old in others]), np.array([old.value for old in others])
        moves = (np.abs(points - one.x) / (np.maximum(np.abs(points), np.abs(one.x)) + TINY)).max(axis=1)
        nearest = [k for k in np.argsort(moves) if moves[k] > 0][: 2 * one.x.size]
        if not nearest:
            return None
        with np.errstate(invalid="ignore", over="ignore"):
            rates = np.abs(values[nearest] - one.value).T / moves[nearest]
        return np.where(np.isfinite(rates), rates, 0.0).T.max(axis=0)


def _comparable(value: Matrix) -> Array:
    """A sparse matrix is judged by two weighted sums of each row: of its entries, and of their sizes."""
    if not is_sparse(value):
        return value
    weights = 2 + np.cos(np.arange(value.shape[1]))
    return np.column_stack((value @ weights, abs(value) @ weights))


def _sizes(one: Evaluation) -> Array:
    return np.where(np.isfinite(one.value), np.abs(one.value), 0.0)


def _rounding(series: list[Evaluation]) -> Array:
    """From the first size and the usual one. The largest may be a penalty that stands for a failure."""
    sizes = np.array([_sizes(one) for one in series if one.value.shape == series[0].value.shape])
    return ROUNDING * np.maximum(sizes[0], np.median(sizes, axis=0))


def _agrees(one: Evaluation, allowance: Array, samples: list[Array]) -> bool:
    known = np.isfinite(one.value)
    usable = [new for new in samples if new.shape == one.value.shape and (np.isfinite(new) | ~known).all()]
    if not usable:
        return False
    shifts = np.where(known, usable, 0.0) - np.where(known, one.value, 0.0)
    spread = shifts.std(axis=0, ddof=1) if len(usable) > 1 else 0.0
    return bool((np.abs(shifts.mean(axis=0)) <= allowance + SPREADS * spread).all())
