"""The lines of a journal. Every version that was ever written must stay readable."""

import hashlib
import itertools
import json
import math
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._matrices import Matrix, is_sparse, stored
from fsqp._solver import COMPLEX, FAILED, is_marked

# Version 2 adds sparse values, and the calls of Hessians.
VERSION = 2
OPENING = b'{"format":"fsqp-journal",'
_CHECKSUM = b',"crc":"%08x"}'
_CHECKSUM_LENGTH = len(_CHECKSUM % 0)
# The fields that list the entries of a value whose NaN has a known cause.
_MARKS = {"complex": COMPLEX, "failed": FAILED}
LEG_FIELD = "resumed_after"
_MOST_ENTRIES_IN_VERSION_1 = 100_000_000

Key = tuple[str, int | None, bytes]


class Evaluation(NamedTuple):
    label: str
    # Counted from 0, or None for a function that gives all its rows at once.
    row: int | None
    # For a Hessian, the multipliers follow the variables.
    x: Array
    value: Matrix

    @property
    def key(self) -> Key:
        return self.label, self.row, self.x.tobytes()


def header_line(problem: dict[str, Any]) -> bytes:
    return _line({"format": "fsqp-journal", "version": VERSION, "problem": problem})


def evaluation_line(evaluation: Evaluation, resumed_after: int = 0) -> bytes:
    label, row, x, matrix = evaluation
    value = stored(matrix)
    fields = {"function": label, **({} if row is None else {"j": row + 1}), "x": plain(x), "value": plain(value)}
    if is_sparse(matrix):
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        fields |= {"shape": list(map(int, matrix.shape)), "rows": rows.tolist(), "columns": matrix.indices.tolist()}
    if not all_finite(value):
        fields |= {name: _marked(value, mark) for name, mark in _MARKS.items() if has_mark(value, mark)}
    return _line(fields | ({LEG_FIELD: resumed_after} if resumed_after else {}))


def read_evaluation(fields: dict[str, Any]) -> Evaluation:
    row = fields["j"] - 1 if "j" in fields else None
    value = np.array(fields["value"], dtype=float)
    for name in _MARKS.keys() & fields.keys():
        value.flat[fields[name]] = _MARKS[name]
    if "shape" in fields:
        from scipy.sparse import csr_array

        value = csr_array((value, (fields["rows"], fields["columns"])), tuple(fields["shape"]))
    return Evaluation(fields["function"], row, np.array(fields["x"], dtype=float), value)


def has_mark(value: Array, mark: float) -> bool:
    return not all_finite(value) and bool(_marked(value, mark))


def _marked(value: Array, mark: float) -> list[int]:
    return np.flatnonzero(is_marked(value, mark)).tolist()


def read_line(line: bytes) -> dict[str, Any] | None:
    """The fields of a line, or None if it is not as it was written."""
    line = line.rstrip(b"\r\n")
    if line[-_CHECKSUM_LENGTH:] != _CHECKSUM % zlib.crc32(line[:-_CHECKSUM_LENGTH]):
        return None
    return json.loads(line)


def plain(array: Array) -> Any:
    """Nested lists that JSON can hold: it has no number for NaN or infinity, so they become text."""
    if all_finite(array):
        return array.tolist()
    items = [value if math.isfinite(value) else repr(value) for value in array.ravel().tolist()]
    return np.array(items, dtype=object).reshape(array.shape).tolist()


def digest(matrix: Matrix, *vectors: Array) -> str:
    """That of the entries in order, zeros included. For a matrix beyond version 1's limit, that of its nonzeros."""
    parts: Iterable[Array] = [matrix]
    if is_sparse(matrix) and math.prod(matrix.shape) > _MOST_ENTRIES_IN_VERSION_1:
        parts = [*matrix.nonzero(), matrix.data[matrix.data != 0]]
    elif is_sparse(matrix):
        parts = (matrix[start : start + 100].toarray() for start in range(0, matrix.shape[0], 100))
    total = hashlib.sha256()
    for part in itertools.chain(parts, vectors):
        total.update((part + 0.0).astype("<f8").tobytes())
    return total.hexdigest()


def _line(fields: dict[str, Any]) -> bytes:
    body = json.dumps(fields, separators=(",", ":"), allow_nan=False).encode()[:-1]
    return body + _CHECKSUM % zlib.crc32(body) + b"\n"
