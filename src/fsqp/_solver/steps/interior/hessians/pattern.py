"""A symmetric matrix's pattern and entries, from its products with a few vectors."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fsqp._arrays import Array, Mask
from fsqp._solver.derivatives.colouring import column_groups

# Each round of the search splits every block of columns into so many. It costs that many products for each group.
SPLIT = 4
# A row with entries in more blocks than this is dense. Its column is measured alone, and symmetry gives the row.
LONGEST_ROW = 30
# A matrix that needs more products than this is too dense to pay.
MAX_GROUPS = 60


def find_pattern(changes: Callable[[Mask], Mask], n: int) -> sparse.csr_array | None:
    """The pattern by group testing, or None if it is too dense.

    ``changes(columns)`` tells which rows have an entry in any of these columns. The search knows which blocks of
    columns each row meets, and splits the blocks until they are single columns. Blocks that share no row are tested
    together, so a pattern that needs g groups takes about 2 g log2(n) tests.
    """
    width = 1
    while width < n:
        width *= SPLIT
    columns = np.arange(n)
    rows, blocks = columns, np.zeros(n, dtype=np.intp)
    is_dense = np.zeros(n, dtype=bool)
    while width > 1:
        parents = column_groups(sparse.coo_array((np.ones(rows.size), (rows, blocks)), (n, -(-n // width))))
        if parents.max() >= MAX_GROUPS:
            return None
        width //= SPLIT
        rows, blocks = np.repeat(rows, SPLIT), (SPLIT * blocks[:, None] + np.arange(SPLIT)).ravel()
        groups = (SPLIT * parents[:, None] + np.arange(SPLIT)).ravel()
        is_met = np.zeros(rows.size, dtype=bool)
        of_columns, of_entries = groups[columns // width], np.where(blocks * width < n, groups[blocks], -1)
        for group in np.unique(of_entries[of_entries >= 0]):
            tested = of_entries == group
            is_met[tested] = changes(of_columns == group)[rows[tested]]
        is_dense |= np.bincount(rows[is_met], minlength=n) > LONGEST_ROW
        if is_dense.sum() > MAX_GROUPS:
            return None
        is_met &= ~is_dense[rows]
        rows, blocks = rows[is_met], blocks[is_met]
    dense = np.flatnonzero(is_dense)
    rows = np.concatenate((rows, np.repeat(dense, dense.size)))
    blocks = np.concatenate((blocks, np.tile(dense, dense.size)))
    pattern = sparse.csr_array((np.ones(rows.size), (rows, blocks)), (n, n))
    return sparse.csr_array(pattern + pattern.T)


class SymmetricGroups:
    """The groups of columns for a symmetric pattern, and the matrix that their products determine."""

    def __init__(self, pattern: sparse.csr_array) -> None:
        self.pattern = pattern
        lengths = np.diff(pattern.indptr)
        rows, columns = np.repeat(np.arange(lengths.size), lengths), pattern.indices
        is_dense = lengths > LONGEST_ROW
        ordinary = ~is_dense[rows] & ~is_dense[columns]
        groups = column_groups(
            sparse.coo_array((pattern.data[ordinary], (rows[ordinary], columns[ordinary])), pattern.shape)
        )
        groups[is_dense] = groups.max() + 1 + np.arange(is_dense.sum())
        # A column without entries belongs to no group.
        self.groups = np.where(lengths > 0, groups, -1)
        self.count = int(self.groups.max()) + 1
        # An entry in a dense row is read from its mirror image.
        self._rows = np.where(is_dense[rows], columns, rows)
        self._columns = np.where(is_dense[rows], rows, columns)

    def matrix(self, product: Callable[[Array], Array], steps: Array) -> sparse.csr_array:
        """``product`` is called once for each group, with ``steps`` in its columns and 0 in the others."""
        data, of_entries = np.zeros(self._rows.size), self.groups[self._columns]
        for group in range(self.count):
            read = np.flatnonzero((of_entries == group) & (steps[self._columns] != 0))
            if read.size:
                image = product(np.where(self.groups == group, steps, 0.0))
                data[read] = image[self._rows[read]] / steps[self._columns[read]]
        matrix = sparse.csr_array((data / 2, self.pattern.indices, self.pattern.indptr), self.pattern.shape)
        matrix.data += sparse.csr_array(matrix.T).data
        return matrix
