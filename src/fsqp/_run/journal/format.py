"""The lines of a journal. Every version that was ever written must stay readable."""

import hashlib
import json
import math
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._matrices import Matrix, is_sparse, stored
from fsqp._solver import COMPLEX, FAILED, is_marked

# Version 2 adds sparse values and the calls of Hessians, and version 3 the iterates and the rounds.
VERSION = 3
OPENING = b'{"format":"fsqp-journal",'
_CHECKSUM = b',"crc":"%08x"}'
_CHECKSUM_LENGTH = len(_CHECKSUM % 0)
# The fields that list the entries of a value whose NaN has a known cause.
_MARKS = {"complex": COMPLEX, "failed": FAILED}
# Stands in the field "function" of an iterate. No function has this label.
_ITERATE = "iterate"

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


class Iteration(NamedTuple):
    x: Array
    # False in the search for a feasible point.
    is_feasible: bool
    # The number of records from whose best point its run went on, or 0 for a run from the start.
    resumed_after: int = 0
    # Those of the objective's outputs and of the constraints', if differences gave any.
    gradients: tuple[Array, Array] | None = None


Record = Evaluation | Iteration


def header_line(problem: dict[str, Any]) -> bytes:
    return _line({"format": "fsqp-journal", "version": VERSION, "problem": problem})


def record_line(record: Record, round_key: str) -> bytes:
    fields = _evaluation_fields(record) if isinstance(record, Evaluation) else _iteration_fields(record)
    return _line(fields | ({"round": round_key} if round_key else {}))


def read_record(fields: dict[str, Any]) -> tuple[Record, str]:
    """With the key of its round."""
    return (_read_iteration if fields["function"] == _ITERATE else _read_evaluation)(fields), fields.get("round", "")


def _iteration_fields(iteration: Iteration) -> dict[str, Any]:
    x, is_feasible, resumed_after, gradients = iteration
    fields = {"function": _ITERATE, "x": plain(x), "feasible": is_feasible}
    if gradients:
        fields["gradients"] = [plain(one) for one in gradients]
    return fields | ({"resumed_after": resumed_after} if resumed_after else {})


def _read_iteration(fields: dict[str, Any]) -> Iteration:
    x = np.array(fields["x"], dtype=float)
    gradients = [np.array(one, dtype=float).reshape(-1, x.size) for one in fields.get("gradients", ())]
    both = (gradients[0], gradients[1]) if gradients else None
    return Iteration(x, fields["feasible"], fields.get("resumed_after", 0), both)


def _evaluation_fields(evaluation: Evaluation) -> dict[str, Any]:
    label, row, x, matrix = evaluation
    value = stored(matrix)
    fields = {"function": label, **({} if row is None else {"j": row + 1}), "x": plain(x), "value": plain(value)}
    if is_sparse(matrix):
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        fields |= {"shape": list(map(int, matrix.shape)), "rows": rows.tolist(), "columns": matrix.indices.tolist()}
    if not all_finite(value):
        fields |= {name: _marked(value, mark) for name, mark in _MARKS.items() if has_mark(value, mark)}
    return fields


def _read_evaluation(fields: dict[str, Any]) -> Evaluation:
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


def digest(arrays: Iterable[Array]) -> str:
    total = hashlib.sha256()
    for array in arrays:
        total.update(np.append(np.shape(array), array).astype("<f8").tobytes())
    return total.hexdigest()[:16]


def _line(fields: dict[str, Any]) -> bytes:
    body = json.dumps(fields, separators=(",", ":"), allow_nan=False).encode()[:-1]
    return body + _CHECKSUM % zlib.crc32(body) + b"\n"
