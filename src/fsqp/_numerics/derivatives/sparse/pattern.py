"""The pattern of one function's Jacobian. It is never trusted, whether it was given or found."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from fsqp._arrays import EPS, Array, Indices, Mask, all_finite
from fsqp._matrices import Matrix, as_sparse, times_columns
from fsqp._numerics.derivatives.sparse.differences import Colouring, Neighbourhood, single_changes
from fsqp._numerics.derivatives.sparse.search import search_pattern

# Groups pay if, with the probe that checks them, they number at most this part of the variables.
MAX_GROUP_SHARE = 0.5
# Group testing may take this part of the probes that single variables would.
SEARCH_BUDGET = 0.25
# With fewer variables than this, that is seldom enough, and they are probed singly from the start.
LEAST_FOR_GROUP_TESTS = 400
# A row passes its check if it changes as predicted, to within this part of the root sum of squares of its terms.
MAX_MISSED_SHARE = 1e-5
# A change of less than this many times an output's error counts as none.
CHANGE_OVER_ERROR = 8.0
# A mismatch that no missing entry explains is an error of the differences. This multiple of it is allowed from then on.
ALLOWED_OVER_MISMATCH = 10.0
# Noise is sampled by so many moves, of this part of a search's steps.
NOISE_SAMPLES = 6
NOISE_SAMPLE_STEP = 1e-7


class JacobianPattern:
    """``steps`` are the long ones of a search, and ``errors`` the noise or rounding in each output."""

    def __init__(self, shape: tuple[int, int], given: Matrix | None, is_noisy: bool = False) -> None:
        # None while nothing is known of the pattern, and if it is too dense to pay.
        self.colouring: Colouring | None = None
        self.is_known, self.is_noisy = False, is_noisy
        self._entries = sparse.csr_array(shape)
        self._allowances = np.zeros(shape[0])
        # A value near 0 keeps the rounding of the terms that cancel in it. This is that, at the last check.
        self._rounding = np.zeros(shape[0])
        self._random = np.random.default_rng(0)
        if given is not None:
            self.widen(given)

    def widen(self, matrix: Matrix) -> Mask:
        """Add the matrix's nonzeros, and return which rows have gained an entry."""
        entries = sparse.csr_array((self._entries + abs(as_sparse(matrix)) != 0), dtype=float)
        has_gained = np.diff(entries.indptr) > np.diff(self._entries.indptr)
        if has_gained.any() or not self.is_known:
            most = MAX_GROUP_SHARE * entries.shape[1] - 1
            colouring = Colouring(entries) if np.diff(entries.indptr).max(initial=0) <= most else None
            self.colouring = colouring if colouring and colouring.count <= most else None
        self._entries, self.is_known = entries, True
        return has_gained

    def search_nearby(self, around: Neighbourhood, steps: Array, errors: Array) -> None:
        """The first search is made beside x, since an entry is often 0 at a round start by chance.

        Single variables are probed only under noise: otherwise the first differences show the pattern at no cost.
        """
        if not self.is_noisy and around.x.size < LEAST_FOR_GROUP_TESTS:
            return
        x = around.within_bounds(self._random_move(steps))
        base = around.base + around.changes(x[None])[0]
        if all_finite(base[np.isfinite(around.base)]):
            errors = np.maximum(errors, EPS * np.abs(base))
            self._search(around._replace(x=x, base=base), steps, errors, np.ones(base.size, dtype=bool), self.is_noisy)

    def complete(self, around: Neighbourhood, steps: Array, errors: Array) -> bool:
        """Search every row at x, and return whether an entry was missing. Unlike a check, this finds tiny ones too."""
        return bool(self._search(around, steps, errors + self._rounding, np.ones(errors.size, dtype=bool)).any())

    def passes_check(
        self, around: Neighbourhood, jacobian: Matrix, lengths: Array, steps: Array, errors: Array
    ) -> bool:
        """Compare the Jacobian with a difference along a random direction, and widen the rows that disagree.

        ``lengths`` are the steps that gave the Jacobian. False means that it must be taken again.
        """
        jacobian, x = as_sparse(jacobian), around.x
        end = around.within_bounds(self._random_move(lengths))
        if self.is_noisy:
            # Over the long steps that noise needs, the curvature must be taken out.
            half, whole = around.changes(np.array([(x + end) / 2, end]))
            change = 4 * half - whole
        else:
            change = around.changes(end[None])[0]
        self._rounding = EPS * np.nan_to_num(abs(jacobian) @ np.abs(x), posinf=0.0)
        errors = errors + self._rounding
        allowed = MAX_MISSED_SHARE * np.sqrt(times_columns(jacobian, lengths).power(2).sum(axis=1)) + self._allowances
        allowed += CHANGE_OVER_ERROR * np.sqrt(1 + np.diff(self._entries.indptr)) * errors
        mismatch = np.abs(change - jacobian @ (end - x))
        is_suspect = ~(mismatch <= allowed) & np.isfinite(around.base)
        if not is_suspect.any():
            return True
        if self._search(around, steps, errors, is_suspect).any():
            return False
        self._allowances = np.where(
            is_suspect & np.isfinite(mismatch), ALLOWED_OVER_MISMATCH * mismatch, self._allowances
        )
        return True

    def _search(self, around: Neighbourhood, steps: Array, errors: Array, rows: Mask, at_any_cost: bool = True) -> Mask:
        """Return which rows have gained an entry. An output that loses its value at a probe counts as changed."""
        ends, floors = around.within_bounds(self._random_move(steps)), CHANGE_OVER_ERROR * np.nan_to_num(errors)
        if self.is_noisy:
            # One row whose noise is taken too low would seem dense, so it is sampled at this very point.
            beside = [around.within_bounds(self._random_move(NOISE_SAMPLE_STEP * steps)) for _ in range(NOISE_SAMPLES)]
            floors = np.fmax(floors, CHANGE_OVER_ERROR * np.fmax.reduce(np.abs(around.changes(np.array(beside)))))

        def test(groups: Indices, wanted: Indices) -> Iterator[Mask]:
            return (~(np.abs(change) <= floors) for change in around.group_changes(ends, groups, wanted))

        n = ends.size
        if n >= LEAST_FOR_GROUP_TESTS and (found := search_pattern(test, rows, n, SEARCH_BUDGET * n)):
            return self.widen(found[0])
        return self.widen(single_changes(around, ends, floors)) if at_any_cost else ~rows

    def _random_move(self, lengths: Array) -> Array:
        return lengths * self._random.uniform(0.5, 1.0, lengths.size) * self._random.choice((-1, 1), lengths.size)
