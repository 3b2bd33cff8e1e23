"""Calls that a front end makes itself, between its runs, as ``fseminf`` does to find the peaks."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fsqp._arrays import Array
from fsqp._run.journal.file import JournalFile
from fsqp._run.journal.format import Evaluation

ROUND_KEY = "between"


def remembered(file: JournalFile, label: str, inputs: Array, call: Callable[[], Sequence[Array]]) -> list[Array]:
    for one in file.records[ROUND_KEY]:
        if isinstance(one, Evaluation) and one.key == (label, None, inputs.tobytes()):
            return _unpacked(one.value)
    outputs = list(call())
    # An output that is all NaN may be a failure that will be repaired.
    if not any(one.size and np.isnan(one).all() for one in outputs):
        file.append(ROUND_KEY, Evaluation(label, None, inputs, _packed(outputs)))
    return outputs


def _packed(outputs: Sequence[Array]) -> Array:
    """For each output: its number of dimensions, its shape and its entries."""
    return np.concatenate([part for one in outputs for part in ([one.ndim, *one.shape], one.ravel())], dtype=float)


def _unpacked(numbers: Array) -> list[Array]:
    outputs = []
    while numbers.size:
        start = 1 + int(numbers[0])
        shape = numbers[1:start].astype(int).tolist()
        entries, numbers = np.split(numbers[start:], [math.prod(shape)])
        outputs.append(entries.reshape(shape).copy())
    return outputs
