"""The usual slips of a port. Each is named only if undoing it makes the port agree at every point tried."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fsqp._arrays import Array
from fsqp._porting.differences import entries, gaps, relative, scales, shapes
from fsqp._porting.sides import Outputs, Side

# To find the variables that a function reads takes two calls for each.
_MAX_PROBED_VARIABLES = 50


@dataclass
class Slips:
    original: Side
    port: Side
    # The points at which the original has a value for this j, and those values.
    points: Sequence[Array]
    wanted: list[Outputs]
    j: int | None
    tolerance: float

    def __iter__(self) -> Iterator[str]:
        found = [self.port.tried(x, self.j) for x in self.points]
        results = [one for one in found if one is not None]
        if len(results) == len(found):
            yield from self._of_shape(results)
            if all(shapes(one) == shapes(self.wanted[0]) for one in results):
                yield from self._of_values(_table(results))
        yield from self._of_indices()
        if results and shapes(results[0]) == shapes(self.wanted[0]):
            yield from self._of_variables()

    def _matches(self, outputs: Callable[[Array], Outputs | None]) -> bool:
        scale = scales(self.wanted)
        for x, wanted in zip(self.points, self.wanted, strict=True):
            if (found := outputs(x)) is None or shapes(found) != shapes(wanted):
                return False
            if (relative(gaps(entries(found), entries(wanted)), scale) > self.tolerance).any():
                return False
        return True

    def _agree(self, found: Array, wanted: Array) -> bool:
        """For arrays with a row for each point."""
        scale = np.nan_to_num(abs(wanted), posinf=0).max(initial=0)
        return found.shape == wanted.shape and bool((gaps(found, wanted) <= self.tolerance * scale).all())

    def _of_shape(self, found: list[Outputs]) -> Iterator[str]:
        flipped = iter([[part.T for part in one] for one in found])
        if self._matches(lambda x: next(flipped)) or self._is_filled_by_rows(found):
            yield "a shape: the port's matrix is transposed, or filled by rows where MATLAB goes by columns"
        n = self.points[0].size
        for shape, name in (((1, n), "row"), ((n, 1), "column")) if n > 1 else ():
            results = [self.original.tried(x, self.j, shape) or [] for x in self.points]
            is_alike = all(shapes(one) == shapes(found[0]) for one in (*results, *found))
            if is_alike and self._agree(_table(found), _table(results)):
                yield f"a shape: they agree if the original gets x as a {name}, so it was written for one"
        if shapes(found[0]) != shapes(self.wanted[0]):
            yield "a shape: the results differ in size. In NumPy a column and a 1-D array broadcast to a matrix"

    def _is_filled_by_rows(self, found: list[Outputs]) -> bool:
        if any(shapes(one) != shapes(self.wanted[0]) for one in found):
            return False
        return self._agree(_table([[part.T for part in one] for one in found]), _table(self.wanted))

    def _of_values(self, found: Array) -> Iterator[str]:
        wanted = _table(self.wanted)
        is_wrong = (relative(gaps(found, wanted), scales(self.wanted)) > self.tolerance).any(axis=0)
        if self._agree(-found[:, is_wrong], wanted[:, is_wrong]):
            some = "" if is_wrong.all() else f" in the entries {np.flatnonzero(is_wrong).tolist()}, counted from 0"
            yield f"a sign: the port gives the negative of the original{some}"
        elif found.shape[1] > 2 and any(
            self._agree(a[:, 1:], b[:, :-1]) for a, b in ((found, wanted), (wanted, found))
        ):
            yield "an index off by one: the port's entries are those of the original, moved by one place"
        elif np.isfinite(found - wanted).all() and np.ptp(wanted, axis=0).any():
            offset, factor = (found - wanted).mean(), (found * wanted).sum() / (wanted**2).sum()
            if self._agree(found - offset, wanted):
                yield f"a constant: the port gives {offset:+.6g} beside the original"
            elif factor and self._agree(found / factor, wanted):
                yield f"a factor: the port gives {factor:.6g} times the original"

    def _of_indices(self) -> Iterator[str]:
        port, j = self.port, self.j
        if j is not None and self._matches(lambda x: port.tried(x, j - 1)):
            yield "an index off by one: the port counts j from 0. It counts from 1, so g(j) becomes g[j - 1]"
        elif j is not None and self._matches(lambda x: port.tried(x, j + 1)):
            yield "an index off by one: the port gives for j what the original gives for j - 1"
        elif self._matches(lambda x: port.tried(np.append(0.0, x), j, (-1,))):
            yield "an index off by one: the port counts the entries of x from 1, but x(1) becomes x[0]"
        elif self._matches(lambda x: port.tried(np.roll(x, 1), j)):
            yield "an index off by one: the port reads each entry of x one place too late, but x(1) becomes x[0]"
        elif self._matches(lambda x: port.tried(np.roll(x, -1), j)):
            yield "an index off by one: the port reads each entry of x one place too early, but x(1) becomes x[0]"

    def _of_variables(self) -> Iterator[str]:
        x, other = self.points[-1], self.points[0]
        if x.size > _MAX_PROBED_VARIABLES:
            return

        def read_by(side: Side) -> set[int]:
            before = side.tried(x, self.j)
            after = [side.tried(np.where(np.arange(x.size) == i, other, x), self.j) for i in range(x.size)]
            return {
                i
                for i, one in enumerate(after)
                if not (one and before and np.array_equal(entries(one), entries(before)))
            }

        wanted, found = read_by(self.original), read_by(self.port)
        for i in sorted(wanted - found)[:1]:
            fact = f"the original reads x({i + 1}), which is x[{i}]"
            instead = sorted({i - 1, i + 1} & found - wanted)
            yield f"an index off by one: {fact}, and the port x[{instead[0]}]" if instead else f"an index: only {fact}"


def _table(samples: list[Outputs]) -> Array:
    """A row for each point."""
    return np.array([entries(one) for one in samples])
