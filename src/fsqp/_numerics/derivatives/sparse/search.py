"""Finding a matrix's pattern by group testing."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import sparse

from fsqp._arrays import Indices, Mask
from fsqp._numerics.derivatives.sparse.colouring import column_groups

# Each round splits every block of columns into so many. It costs that many tests for each group of blocks.
SPLIT = 4
# The search gives up if the rows meet more than 100 blocks each, and a million in all. It would take gigabytes.
MANY_BLOCKS = 100
MANY_PAIRS = 1_000_000

# From each column's group, and some groups, to the rows that have an entry in each of those groups.
GroupTest = Callable[[Indices, Indices], Iterable[Mask]]


def search_pattern(
    test: GroupTest, rows: Mask, n: int, most_tests: float, longest_row: float = np.inf
) -> tuple[sparse.csr_array, Mask] | None:
    """The pattern of these rows, and which rows were left out for meeting more than ``longest_row`` blocks.

    The search knows which blocks of columns each row meets, and splits the blocks until they are single columns.
    Blocks that share no row are tested together, so a pattern that needs g groups takes up to 2 g log2(n) tests.
    It gives None as soon as more than ``most_tests`` are in sight.
    """
    count, rounds = rows.size, 1
    while SPLIT**rounds < n:
        rounds += 1
    met, blocks = np.flatnonzero(rows), np.zeros(np.count_nonzero(rows), dtype=np.intp)
    is_dense = np.zeros(count, dtype=bool)
    for left in range(rounds, 0, -1):
        if met.size > max(MANY_PAIRS, MANY_BLOCKS * count):
            return None
        width = SPLIT ** (left - 1)
        parents = column_groups(sparse.coo_array((np.ones(met.size), (met, blocks)), (count, -(-n // SPLIT**left))))
        met, blocks = np.repeat(met, SPLIT), (SPLIT * blocks[:, None] + np.arange(SPLIT)).ravel()
        groups = (SPLIT * parents[:, None] + np.arange(SPLIT)).ravel()
        of_entries = np.where(blocks * width < n, groups[blocks], -1)
        wanted = np.unique(of_entries[of_entries >= 0])
        if left * wanted.size > most_tests:
            return None
        most_tests -= wanted.size
        is_met = np.zeros(met.size, dtype=bool)
        for group, changed in zip(wanted, test(groups[np.arange(n) // width], wanted), strict=True):
            tested = of_entries == group
            is_met[tested] = changed[met[tested]]
        is_dense |= np.bincount(met[is_met], minlength=count) > longest_row
        is_met &= ~is_dense[met]
        met, blocks = met[is_met], blocks[is_met]
    return sparse.csr_array((np.ones(met.size), (met, blocks)), (count, n)), is_dense
