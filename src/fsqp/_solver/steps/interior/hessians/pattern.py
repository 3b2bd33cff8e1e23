"""A symmetric matrix's pattern and entries, from its products with a few vectors."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fsqp._arrays import Array
from fsqp._numerics.derivatives.sparse.colouring import column_groups
from fsqp._numerics.derivatives.sparse.search import GroupTest, search_pattern

# A row with entries in more blocks than this is dense. Its column is measured alone, and symmetry gives the row.
LONGEST_ROW = 30
# A matrix that needs more products than this is too dense to pay.
MAX_GROUPS = 60


def find_pattern(test: GroupTest, n: int) -> sparse.csr_array | None:
    """The pattern by group testing, or None if it is too dense."""
    found = search_pattern(test, np.ones(n, dtype=bool), n, 2 * MAX_GROUPS * np.log2(n + 3), LONGEST_ROW)
    if found is None or found[1].sum() > MAX_GROUPS:
        return None
    is_dense = sparse.csr_array(found[1][None], dtype=float)
    return sparse.csr_array(found[0] + found[0].T + is_dense.T @ is_dense)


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
