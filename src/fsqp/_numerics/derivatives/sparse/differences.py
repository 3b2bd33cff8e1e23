"""A sparse Jacobian by differences, from probes that stay inside the bounds."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fsqp._arrays import Array, Indices, Mask
from fsqp._matrices import times_columns, with_entries
from fsqp._numerics.derivatives.sparse.colouring import column_groups
from fsqp._numerics.interface.limits import nonzeros_complaint

# One batch of probes holds about so many numbers, which is 8 MB.
NUMBERS_PER_BATCH = 1_000_000


class Neighbourhood(NamedTuple):
    """One function around the point x."""

    x: Array
    base: Array
    lower: Array
    upper: Array
    # From points to their outputs, one point a row.
    evaluate: Callable[[Array], Array]
    label: str

    def changes(self, points: Array) -> Array:
        """An output that has no value at x is in no use, and counts as constant."""
        changes = self.evaluate(points) - self.base
        changes[:, ~np.isfinite(self.base)] = 0.0
        return changes

    def group_changes(self, ends: Array, groups: Indices, wanted: Indices) -> Iterator[Array]:
        """The change in the outputs as the variables of each wanted group move to their ``ends``."""
        size = max(4, NUMBERS_PER_BATCH // (self.x.size + self.base.size))
        for start in range(0, wanted.size, size):
            yield from self.changes(np.where(groups == wanted[start : start + size, None], ends, self.x))

    def within_bounds(self, move: Array) -> Array:
        """x + move, with each entry reversed where there is no room for it and more room on the other side."""
        above, below = self.upper - self.x, self.x - self.lower
        is_cramped = np.where(move > 0, above < np.minimum(move, below), below < np.minimum(-move, above))
        return np.clip(self.x + np.where(is_cramped, -move, move), self.lower, self.upper)


class Colouring:
    """A pattern with its groups of columns. A column without entries is in no group."""

    def __init__(self, pattern: sparse.csr_array) -> None:
        self.pattern = pattern
        self.groups = np.where(np.bincount(pattern.indices, minlength=pattern.shape[1]), column_groups(pattern), -1)
        self.count = int(self.groups.max()) + 1
        of_entries = self.groups[pattern.indices]
        order = np.argsort(of_entries, kind="stable")
        self._entries = np.split(order, np.searchsorted(of_entries[order], np.arange(1, self.count)))
        self._rows = np.repeat(np.arange(pattern.shape[0]), np.diff(pattern.indptr))

    def changes(self, around: Neighbourhood, ends: Array) -> sparse.csr_array:
        """Column j is the change in the outputs when variable j alone moves to ``ends[j]``."""
        is_moved, data = ends != around.x, np.zeros(self.pattern.nnz)
        wanted = np.unique(self.groups[is_moved & (self.groups >= 0)])
        for group, change in zip(wanted, around.group_changes(ends, self.groups, wanted), strict=True):
            data[self._entries[group]] = change[self._rows[self._entries[group]]]
        return with_entries(self.pattern, np.where(is_moved[self.pattern.indices], data, 0.0))


def single_changes(around: Neighbourhood, ends: Array, floors: Array | float = 0.0) -> sparse.csr_array:
    """The same without a pattern, from one probe for each variable. A change within ``floors`` counts as none."""
    n, moved = ends.size, np.flatnonzero(ends != around.x)
    rows, data, lengths, count = [moved[:0]], [ends[:0]], np.zeros(n + 1, dtype=np.intp), 0
    for variable, change in zip(moved, around.group_changes(ends, np.arange(n), moved), strict=True):
        rows.append(np.flatnonzero(~(np.abs(change) <= floors)))
        data.append(change[rows[-1]])
        lengths[variable + 1] = rows[-1].size
        if complaint := nonzeros_complaint(count := count + rows[-1].size, (around.base.size, n)):
            raise ValueError(f"the Jacobian of {around.label}: {complaint}")
    return sparse.csc_array(
        (np.concatenate(data), np.concatenate(rows), lengths.cumsum()), (around.base.size, n)
    ).tocsr()


def sparse_differences(
    around: Neighbourhood, colouring: Colouring | None, forward: Array, central: Array | None, variables: Mask
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """These variables' columns of first derivatives, and of the second ones that central differences show.

    A column holds NaN if no stencil gave finite values.
    """
    x, measure = around.x, colouring.changes if colouring else single_changes
    stencils, fits = _stencils(around, forward, central)
    pending = variables & fits.any(axis=0)
    slopes = curvatures = sparse.csr_array((around.base.size, x.size))
    while pending.any():
        chosen, every = fits.argmax(axis=0), np.arange(x.size)
        fits[chosen, every] = False
        near, far = np.where(pending, stencils[chosen, :, every].T, x)
        first, a, b = measure(around, near), np.where(pending, near - x, 1.0), far - x
        if b.any():
            # The slope at 0, and the curvature, of the parabola through the three points.
            second, is_pair = measure(around, far), b != 0
            b = np.where(is_pair, b, 2 * a)
            bent = _over(_over(second, b) - _over(first, a), np.where(is_pair, (b - a) / 2, np.inf))
            new = times_columns(first, np.where(is_pair, b / a, 1.0)) - times_columns(second, a / b)
            new = _over(new, np.where(is_pair, b - a, a))
        else:
            new, bent = _over(first, a), None
        pending = np.zeros(x.size, dtype=bool)
        pending[new.indices[~np.isfinite(new.data)]] = True
        pending &= fits.any(axis=0)
        slopes = _joined(slopes, new, pending)
        curvatures = curvatures if bent is None else _joined(curvatures, bent, pending)
    return slopes, curvatures


def _stencils(around: Neighbourhood, forward: Array, central: Array | None) -> tuple[Array, Mask]:
    """The two coordinates of each stencil for each variable, the best stencil first, and whether it fits the bounds.

    A forward difference has x as its second coordinate.
    """
    x, lower, upper = around.x, around.lower, around.upper
    outward = np.where(x < 0, -1.0, 1.0)
    wanted = [(x + outward * forward, x), (x - outward * forward, x)]
    if central is not None:
        long = outward * central
        wanted[:0] = [(x + long, x - long), (x + long, x + 2 * long), (x - long, x - 2 * long)]
    stencils = np.array([*wanted, (np.where(upper - x > x - lower, upper, lower), x)])
    fits = np.logical_and.reduce((lower <= stencils) & (stencils <= upper), axis=1)
    fits[-1] = ~fits[:-1].any(axis=0) & (lower < upper)
    return stencils, fits


def _over(matrix: sparse.csr_array, divisors: Array) -> sparse.csr_array:
    return with_entries(matrix, matrix.data / divisors[matrix.indices])


def _joined(old: sparse.csr_array, new: sparse.csr_array, failed: Mask) -> sparse.csr_array:
    new = with_entries(new, np.where(failed[new.indices], 0.0, new.data))
    return old + new if old.nnz else new
