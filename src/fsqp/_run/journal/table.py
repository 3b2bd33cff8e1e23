"""One source's records as values and gradients, whichever release chose the points."""

import math

import numpy as np

from fsqp._arrays import Array, Mask, all_finite
from fsqp._matrices import Matrix, as_sparse, is_sparse, stored, with_entries
from fsqp._run.journal.answers import Answers
from fsqp._solver import Problem, Source

# No probe for a difference lies further than this from its point, relative to the variable.
LONGEST_PROBE = 0.1
# One that moves several variables, to stay feasible in a corner, is this near, or as near as the others.
LONGEST_SLANTED_PROBE = 1e-5
# The probes of a point are sought among so many of the next points for each variable, and a few more.
PROBES_PER_VARIABLE = 4
FURTHER_POINTS = 20
# Beyond this, gradients are not rebuilt from the probes: each would cost a dense solve of over a second.
MOST_VARIABLES = 2_000


def _only_rows(matrix: Matrix, rows: Mask) -> Matrix:
    """The matrix with 0 in every other row."""
    if not is_sparse(matrix):
        return np.where(rows[:, None], matrix, 0.0)
    matrix = as_sparse(matrix)
    return with_entries(matrix, np.where(np.repeat(rows, np.diff(matrix.indptr)), matrix.data, 0.0))


class Table:
    """The points at which all outputs have a value, in the order of recording."""

    def __init__(self, source: Source, answers: Answers, problem: Problem, may_slant: bool) -> None:
        self.part_sizes: tuple[int, ...] = ()
        self.values: dict[bytes, Array] = {}
        self.gradients: dict[bytes, Matrix] = {}
        # Where gradients are differences: how far each station's probes moved each variable, and the probes themselves.
        self.probe_lengths: dict[bytes, Array] = {}
        self.probes: set[bytes] = set()
        self._source, self._answers, self._may_slant = source, answers, may_slant
        self._free = problem.region.lower < problem.region.upper
        self._least_sizes = np.maximum(np.abs(problem.x0), 1.0)
        is_used = self._read_values()
        if source.gradient:
            for point, gradient in self._whole(source.gradient.label).items():
                if point in self.values and math.prod(gradient.shape) == is_used.size * problem.x0.size:
                    gradient = _only_rows(gradient.reshape(is_used.size, problem.x0.size), is_used)
                    if all_finite(stored(gradient)):
                        self.gradients[point] = gradient
        elif self.values and problem.x0.size <= MOST_VARIABLES:
            self._find_differences()

    def _whole(self, label: str) -> dict[bytes, Array]:
        answers = self._answers
        points = dict.fromkeys(point for name, _, point in answers if name == label)
        if self._source.rows is None:
            return {point: answers[label, None, point] for point in points}
        rows = self._source.rows.tolist()
        return {
            point: np.array([answers[label, row, point] for row in rows])
            for point in points
            if all((label, row, point) in answers for row in rows)
        }

    def _read_values(self) -> Mask:
        """Returns which outputs ever have a value. The others can be in no use, and count as 0."""
        found = self._whole(self._source.function.label)
        first = next((value for value in found.values() if np.isfinite(value).any() or not value.size), None)
        if first is None:
            return np.zeros(0, dtype=bool)
        start = self._source.parts if self._source.parts > 1 else 0
        self.part_sizes = tuple(first[:start].astype(int).tolist()) or (first.size,)
        found = {point: value[start:] for point, value in found.items() if value.size == first.size}
        is_used = np.isfinite(np.array(list(found.values()))).any(axis=0)
        cleaned = ((point, np.where(is_used, value, 0.0)) for point, value in found.items())
        self.values = {point: value for point, value in cleaned if all_finite(value)}
        return is_used

    def _find_differences(self) -> None:
        points = list(self.values)
        xs, values = np.array([np.frombuffer(point) for point in points]), np.array(list(self.values.values()))
        for k, point in enumerate(points):
            if point in self.probes:
                continue
            later = slice(k + 1, k + 1 + PROBES_PER_VARIABLE * xs.shape[1] + FURTHER_POINTS)
            # This test is quick. Most points of a run with coloured differences have no probe along one variable.
            if not (
                self._may_slant or (np.count_nonzero(xs[later] != xs[k], axis=1) <= 1).any() or not self._free.any()
            ):
                continue
            moves = (xs[later] - xs[k])[:, self._free]
            chosen = self._probes_among(moves / np.maximum(np.abs(xs[k]), self._least_sizes)[self._free])
            if chosen is None:
                continue
            moves, changes = moves[chosen], (values[later] - values[k])[chosen]
            lengths = np.abs(moves).max(axis=0, initial=0.0)
            slopes, _, rank, _ = np.linalg.lstsq(moves / lengths, changes)
            if rank == lengths.size:
                self.gradients[point] = np.zeros((values.shape[1], xs.shape[1]))
                self.gradients[point][:, self._free] = slopes.T / lengths
                self.probe_lengths[point] = np.zeros(xs.shape[1])
                self.probe_lengths[point][self._free] = lengths
                self.probes.update(points[k + 1 + position] for position in np.flatnonzero(chosen))

    def _probes_among(self, moves: Array) -> Mask | None:
        """The nearest along each variable, with the other half of a central difference. None if one is missing."""
        lengths = np.abs(moves).max(axis=1, initial=0.0)
        is_single = (np.count_nonzero(moves, axis=1) == 1) & (lengths <= LONGEST_PROBE)
        along = (moves != 0) & is_single[:, None]
        nearest = np.where(along, lengths[:, None], np.inf).min(axis=0, initial=np.inf)
        chosen = (along & (lengths[:, None] <= 2.5 * nearest)).any(axis=1)
        if self._may_slant and not along.any(axis=0).all():
            chosen |= lengths <= max(LONGEST_SLANTED_PROBE, 2 * lengths[chosen].max(initial=0.0))
        return chosen if moves[chosen].any(axis=0).all() else None
