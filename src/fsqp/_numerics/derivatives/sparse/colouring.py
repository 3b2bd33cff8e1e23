"""Groups of columns that one difference can measure together (Curtis, Powell and Reid, 1974)."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from fsqp._arrays import Indices


def column_groups(pattern: sparse.sparray) -> Indices:
    """Each column's group, counted from 0. No row has stored entries in two columns of one group.

    Each column in turn takes the first group that is free. A row with k entries forces at least k groups.
    """
    columns = sparse.csc_array(pattern)
    count, n = columns.shape
    columns = sparse.csc_array((np.ones(columns.nnz), columns.indices.copy(), columns.indptr.copy()), (count, n))
    columns.sum_duplicates()
    if columns.nnz and np.bincount(columns.indices).max() == n:
        return np.arange(n)
    # Bit g of a row's integer is set once the row has an entry in group g.
    taken = [0] * count
    groups = []
    for start, end in pairwise(columns.indptr.tolist()):
        rows = columns.indices[start:end].tolist()
        forbidden = 0
        for row in rows:
            forbidden |= taken[row]
        lowest_free = ~forbidden & (forbidden + 1)
        for row in rows:
            taken[row] |= lowest_free
        groups.append(lowest_free.bit_length() - 1)
    return np.array(groups, dtype=np.intp)
