"""Every call of a user's function passes an evaluator, which counts, caches and checks sizes."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from fsqp._arrays import Array, Indices, Mask
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse, stored, times_columns
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.interface.calls import Call, Runner
from fsqp._numerics.interface.checking import blamed_on_function, only_checking
from fsqp._numerics.interface.limits import size_complaint
from fsqp._numerics.interface.problem import Source
from fsqp._numerics.interface.snapshot import Counts
from fsqp._numerics.interface.undefined import FAILED, is_marked

# A step comes back to a point only within a few trials.
REMEMBERED_POINTS = 6


@dataclass(slots=True)
class Tally:
    """A call gives one row, or all rows of a whole function. Probes for differences are counted apart."""

    calls: int = 0
    probe_calls: int = 0
    gradient_calls: int = 0
    phase_1_calls: int = 0
    failed_at: set[bytes] = field(default_factory=set)


class Evaluator:
    """The outputs of one source, as the user signed them. It takes the solver's x, and calls with the user's."""

    def __init__(self, source: Source, runner: Runner, region: ScaledRegion) -> None:
        self.source, self.runner, self.region = source, runner, region
        self.size = None if source.rows is None else source.rows.size
        self.part_sizes: tuple[int, ...] = () if self.size is None else (self.size,)
        # Refuses too many outputs. The sparse step allows more.
        self.size_complaint = size_complaint
        self.tally = Tally()
        self._known: dict[bytes, Array] = {}
        self._partial: dict[bytes, Mask] = {}

    def within(self, region: ScaledRegion) -> "Evaluator":
        """The same function for another model, with the same counts and the same cache."""
        other = copy(self)
        other.region = region
        return other

    def values(self, x: Array, outputs: Indices | None = None) -> Array:
        """All outputs at x, read-only. If ``outputs`` is given, the others may be NaN."""
        if self.source.rows is not None:
            return self.values_until(x, np.arange(self.source.rows.size) if outputs is None else outputs, None)
        x = self.region.to_user(x)
        key = x.tobytes()
        values = self._known.get(key)
        if values is None:
            self.tally.calls += 1
            values = self._checked(self.runner.call(self.source.function, x, None, None), x)
            self._remember(key, values)
        return values

    def values_until(self, x: Array, outputs: Indices, window: Array | None) -> Array:
        """Evaluate ``outputs`` in order until one leaves the window. Those not reached are NaN."""
        rows = self.source.rows
        assert rows is not None
        x = self.region.to_user(x)
        key = x.tobytes()
        if key not in self._known:
            self._remember(key, np.full(rows.size, np.nan))
            self._partial[key] = np.ones(rows.size, dtype=bool)
        values, unknown = self._known[key], self._partial[key]
        wanted = unknown[outputs]
        if window is not None:
            seen = values[outputs]
            if not (wanted | ((window[0] <= seen) & (seen <= window[1]))).all():
                return values
            window = window[:, wanted]
        outputs = outputs[wanted]
        if outputs.size:
            found = self.runner.call(self.source.function, x, rows[outputs], window)
            self.tally.calls += found.size
            self._note_failure(found, x)
            values[outputs[: found.size]] = found
            unknown[outputs[: found.size]] = False
        return values

    def is_known(self, x: Array) -> Mask:
        """Which outputs have been evaluated at x."""
        key = self.region.to_user(x).tobytes()
        return ~self._partial[key] if key in self._partial else np.full(self.size or 0, key in self._known)

    def known_values(self, x: Array) -> Array:
        """What has been evaluated at x so far, with NaN for the rest."""
        return self._known.get(self.region.to_user(x).tobytes(), np.full(self.size or 0, np.nan))

    def recent_points(self) -> list[Array]:
        """The last few at which it was called, in the solver's variables. Probes are not among them."""
        return [self.region.from_user(np.frombuffer(key)) for key in self._known]

    def gradients(self, x: Array) -> Matrix:
        """The user's own gradients, one a row; dense or sparse, as they came."""
        gradient, rows = self.source.gradient, self.source.rows
        assert gradient is not None
        self.tally.gradient_calls += 1 if rows is None else rows.size
        x = self.region.to_user(x)
        return times_columns(
            self._shaped(self.runner.call(gradient, x, rows, None), x, gradient.label), self.region.factors
        )

    def given_pattern(self) -> Matrix | None:
        pattern, shape = self.source.pattern, (self.size, self.region.lower.size)
        if pattern is not None and pattern.shape != shape:
            raise ValueError(
                f"The sparsity pattern of {self.source.function.label} has shape {pattern.shape}; it must have shape "
                f"{shape}: one row for each value, and one column for each variable"
            )
        return pattern

    def _shaped(self, found: Matrix, x: Array, label: str) -> Matrix:
        shape = (self.size or 0, x.size)
        if is_sparse(found):
            self._note_failure(stored(found), x)
            found = as_dense(found) if 1 in found.shape or 0 in found.shape else found
        if not is_sparse(found) and found.size and math.isnan(found.item(-1)):
            self._note_failure(found, x)
            found = _undefined(shape, found.item()) if found.size == 1 else found
        if found.shape == shape:
            return found
        if 1 in shape and not is_sparse(found) and found.size == shape[0] * shape[1] == max(found.shape, default=1):
            return found.reshape(shape)
        complaint = (
            f"{label} returned shape {found.shape} at x = {x}; it must return shape {shape}: "
            f"one row for each value of {self.source.function.label}"
        )
        raise blamed_on_function(ValueError(complaint))

    def describe(self, x: Array, output: int, gradient: bool = False) -> str:
        function = (gradient and self.source.gradient) or self.source.function
        x = self.region.to_user(x)
        row = (
            (None if self.size in (1, None) else output) if self.source.rows is None else int(self.source.rows[output])
        )
        names = self.source.names or ""
        name = names if isinstance(names, str) else names[output] if len(names) == self.size else ""
        return f"{name} ({function.describe(x, row)})" if name else function.describe(x, row)

    def probed(self, values: Array, x: Array) -> Array:
        """Take in what the runner gave at a probe."""
        self.tally.probe_calls += 1 if self.source.rows is None else values.size
        return self._checked(values, x)

    def _checked(self, values: Array, x: Array) -> Array:
        """The outputs alone, whose number must not change."""
        label, parts = self.source.function.label, self.source.parts
        self._note_failure(values, x)
        if values.size == 1 and math.isnan(values.item()):
            # One NaN stands for all outputs, and does not tell their number.
            return np.full(1 if self.size is None else self.size, values.item())
        sizes: tuple[int, ...] = (values.size,)
        if parts > 1:
            sizes, values = tuple(values[:parts].astype(int).tolist()), values[parts:]
        if self.size is None:
            if complaint := self.size_complaint(x.size, values.size):
                raise ValueError(f"{label}: {complaint}")
            self.size, self.part_sizes = values.size, sizes
            self._known.clear()
        elif sizes != self.part_sizes:
            now, before = (" and ".join(map(str, one)) for one in (sizes, self.part_sizes))
            raise blamed_on_function(ValueError(f"{label} returned {now} values at x = {x}, but {before} before"))
        return values

    def _note_failure(self, values: Array, x: Array) -> None:
        if values.size and math.isnan(values.item(-1)) and is_marked(values, FAILED).any():
            self.tally.failed_at.add(x.tobytes())

    def _remember(self, key: bytes, values: Array) -> None:
        self._known[key] = values
        if len(self._known) > REMEMBERED_POINTS:
            oldest = next(iter(self._known))
            del self._known[oldest]
            self._partial.pop(oldest, None)


def _undefined(shape: tuple[int, int], mark: float) -> Matrix:
    """The gradients for which one NaN stands. Beyond the dense limits, only the first column holds it."""
    if not size_complaint(shape[1], shape[0]):
        return np.full(shape, mark)
    column = as_sparse(np.full((shape[0], 1), mark))
    column.resize(shape)
    return column


# Gives each evaluator's outputs at each point.
Probe = Callable[[Array, list[Evaluator]], list[Array]]


def evaluate_probes(points: Array, evaluators: list[Evaluator]) -> list[Array]:
    """Each evaluator's outputs at each point. All evaluators are asked at one point before the next point."""
    if not evaluators:
        return []
    points = evaluators[0].region.to_user(points)
    jobs = [
        [Call(evaluator.source.function, point, evaluator.source.rows) for evaluator in evaluators] for point in points
    ]
    values = [np.empty((len(points), evaluator.size or 0)) for evaluator in evaluators]
    for position, results in evaluators[0].runner.run(jobs):
        for evaluator, table, result in zip(evaluators, values, results, strict=True):
            table[position] = evaluator.probed(result, points[position])
    return values


def forgiving(probe: Probe, fill: float = np.nan) -> Probe:
    """The same probes, but a point at which a function raises an error gives ``fill``.

    This is for probes that only check something, at points that the steps have no need to visit.
    """

    def one_at_a_time(points: Array, evaluators: list[Evaluator]) -> list[Array]:
        tables = [np.full((len(points), evaluator.size or 0), fill) for evaluator in evaluators]
        for k, point in enumerate(points):
            with only_checking():
                for table, values in zip(tables, probe(point[None], evaluators), strict=True):
                    table[k] = values[0]
        return tables

    def together(points: Array, evaluators: list[Evaluator]) -> list[Array]:
        if len(points) > 1:
            with only_checking():
                return probe(points, evaluators)
        return one_at_a_time(points, evaluators)

    return together


def count_calls(objective: Evaluator, constraints: list[Evaluator]) -> Counts:
    own, others = objective.tally, [evaluator.tally for evaluator in constraints]
    calls, failures = sum(one.calls for one in others), own.failed_at.union(*(one.failed_at for one in others))
    phase_1_calls = max((one.phase_1_calls for one in others if one is not own), default=0)
    return Counts(own.calls, calls, own.probe_calls, own.gradient_calls, len(failures), phase_1_calls)
