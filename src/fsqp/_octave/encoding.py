"""Any value as one item of a message, with its shape. A sparse matrix is never made dense on the way.

fsqp_encode.m and fsqp_decode.m are the other side. An item of one entry is that number. Any other starts with a kind:

    dense    the number of dimensions, the dimensions, and the entries column by column
    sparse   the numbers of rows and columns, then the row, the column and the value of each entry, counted from 1
    text     0, and its UTF-8 bytes
    cell     a message whose items are its values
    struct   a message whose first item is the fields' names, one a line, and whose others are their values
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._octave import wire

_DENSE, _SPARSE, _TEXT, _CELL, _STRUCT = range(5)


def encode(value: Any) -> Array:
    """None becomes ``[]``, a flat array a column, a list a cell, and a mapping a struct."""
    if isinstance(value, int | float | np.number):
        return np.array([value], dtype=float)
    if isinstance(value, str):
        return np.concatenate(([_TEXT, 0.0], np.frombuffer(value.encode("utf-8", "surrogateescape"), np.uint8)))
    if isinstance(value, Mapping):
        return np.concatenate(([_STRUCT], wire.pack(["\n".join(value), *map(encode, value.values())])))
    if isinstance(value, list | tuple):
        return np.concatenate(([_CELL], wire.pack([encode(one) for one in value])))
    if hasattr(value, "tocoo"):
        entries = value.tocoo()
        return np.concatenate(([_SPARSE, *entries.shape], entries.row + 1.0, entries.col + 1.0, entries.data))
    array = np.empty((0, 0)) if value is None else np.asarray(value, dtype=float)
    shape = (*array.shape, 1, 1)[: max(array.ndim, 2)]
    return np.concatenate(([_DENSE, len(shape), *shape], array.ravel("F")))


def decode(item: Array) -> Any:
    """Numbers come as an array of two or more dimensions, or as SciPy's sparse one."""
    if item.size == 1:
        return item.reshape(1, 1)
    kind = item[0]
    if kind == _DENSE:
        start = 2 + int(item[1])
        return item[start:].reshape(item[2:start].astype(int), order="F")
    if kind == _SPARSE:
        from scipy.sparse import csr_array

        rows, columns, entries = item[3:].reshape(3, -1)
        return csr_array((entries, (rows.astype(int) - 1, columns.astype(int) - 1)), (int(item[1]), int(item[2])))
    if kind == _TEXT:
        return wire.text(item[2:], "surrogateescape")
    items = wire.unpack(item[1:])
    if kind == _CELL:
        return [decode(one) for one in items]
    return dict(zip(wire.text(items[0]).splitlines(), map(decode, items[1:]), strict=True))
