"""``fun`` and ``nonlcon`` as ``.m`` files, called from Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._functions.names import MFile
from fsqp._matrices import is_sparse
from fsqp._octave.batches import Batches
from fsqp._octave.calls import Evaluation
from fsqp._octave.errors import OctaveError
from fsqp._solver import Call
from fsqp._toolbox.functions import Outputs, Reading, UserFunction


@dataclass(frozen=True)
class _Probes:
    """Sends the probes of a gradient in one message."""

    batches: Batches

    def run(self, calls: Sequence[Call]) -> list[Array]:
        readings = cast("list[Reading]", [call.function for call in calls])
        kinds = set(readings)
        shape, *others = {cast(FileFunction, one.user).x_shape for one in kinds}
        if shape is None or others or any(one.count > one.user.parts for one in kinds):
            return [call.function(call.x, None, None) for call in calls]
        asked = [
            Evaluation(one.user.label, call.x, one.count, one.user.parts)
            for one, call in zip(readings, calls, strict=True)
        ]
        found = self.batches.outputs(asked, shape)
        return [one.read(outputs, call.x) for one, outputs, call in zip(readings, found, calls, strict=True)]


class FileFunction(UserFunction):
    def __init__(self, label: str, file: MFile, batches: Batches, shape: tuple[int, ...]) -> None:
        super().__init__(label)
        self.channel, self._batches, self._name = _Probes(batches), batches, file.path.name
        # None until the file has shown whether it wants a flat x0 as a row or as a column.
        self.x_shape = shape if len(shape) > 1 else (1, 1) if shape in ((), (1,)) else None

    def outputs(self, x: Array, count: int) -> Sequence[Array]:
        return self._ask(x, self.x_shape, count) if self.x_shape else self._find_shape(x, count)

    def _ask(self, x: Array, shape: tuple[int, ...], count: int) -> Sequence[Array]:
        try:
            return self._batches.outputs([Evaluation(self.label, x, count, self.parts)], shape)[0]
        except OctaveError as error:
            if f"{self._name[:-2]}: function called with too many outputs" in str(error):
                raise self.lacks_outputs(count) from None
            raise

    def _find_shape(self, x: Array, count: int) -> Sequence[Array]:
        """The wrong shape fails, or broadcasts to more values, or else changes them in silence."""
        found: dict[tuple[int, ...], Sequence[Array]] = {}
        errors = []
        row, column = (1, x.size), (x.size, 1)
        for shape in (row, column):
            try:
                found[shape] = self._ask(x, shape, count)
            except OctaveError as error:
                errors.append(error)
        if not found:
            raise errors[0]
        entries = {shape: _entries(found[shape]) for shape in found}
        sizes = {shape: entries[shape].size for shape in found}
        if sizes.get(row) == sizes.get(column) and not _agree(entries[row], entries[column]):
            # A noisy function differs from itself too.
            again = _entries(self._ask(x, row, count))
            if _agree(entries[row], again):
                raise never_forgiven(
                    ValueError(
                        f"{self.label}: {self._name} gives other values for a row x than for a column, and x0 is "
                        "neither. Give x0 as the row [[1, 2]] or the column [[1], [2]] that the file is written for"
                    )
                )
        self.x_shape = min(sizes, key=sizes.__getitem__)
        return found[self.x_shape]


def _entries(outputs: Outputs) -> Array:
    """The sums of a sparse matrix's columns stand for its entries."""
    return np.concatenate([(one.sum(axis=0) if is_sparse(one) else one).ravel("F") for one in outputs])


def _agree(one: Array, other: Array) -> bool:
    return np.allclose(one, other, rtol=1e-9, atol=1e-12 * np.abs(np.nan_to_num(one)).max(initial=0), equal_nan=True)
