"""``fun`` and ``nonlcon`` as ``.m`` files, called from Python."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._functions.names import MFile
from fsqp._octave import wire
from fsqp._octave.errors import OctaveError
from fsqp._octave.values import to_mat
from fsqp._run import Functions
from fsqp._solver import Call
from fsqp._toolbox.functions import Reading, UserFunction


class Batches:
    """Sends the probes of a gradient to fsqp_batch.m in one message."""

    def __init__(self, functions: Functions, extra: tuple[Any, ...]) -> None:
        self.functions, self.extra = functions, extra
        self._saved_extra = to_mat({f"a{k:04d}": value for k, value in enumerate(extra)}) if extra else b""

    def run(self, calls: Sequence[Call]) -> list[Array]:
        readings = [cast(Reading, call.function) for call in calls]
        found = self._together(readings, calls)
        if found is None:
            return [call.function(call.x, None, None) for call in calls]
        return [one.read(outputs, call.x) for one, outputs, call in zip(readings, found, calls, strict=True)]

    def _together(self, readings: list[Reading], calls: Sequence[Call]) -> list[list[Array]] | None:
        """None if the calls must be made one by one."""
        workspace, users = (
            self.functions.workspace,
            list(dict.fromkeys(cast(FileFunction, one.user) for one in readings)),
        )
        assert workspace is not None
        view, shape = workspace.view(users[0].label), users[0].x_shape
        is_alike = all(workspace.view(user.label) is view and user.x_shape == shape for user in users)
        if shape is None or not is_alike or any(one.count > one.user.parts for one in readings):
            return None
        plan, total = [], 0
        for one in readings:
            plan.append((users.index(cast(FileFunction, one.user)) + 1, total + 1, total := total + one.count))
        names = " ".join(workspace.name(user.label) for user in users)
        message = wire.pack([names, shape, plan, [call.x for call in calls]])
        with workspace.session(view) as session, session.lock:
            file = session.keep(self._saved_extra) if self.extra else ""
            reply = session.ask(view, ["whole", "fsqp_batch", message, 1, str(file), (message.size, 1)])[2]
        if not reply.size:
            return None
        outputs = np.split(reply[total:], np.cumsum(reply[: total - 1], dtype=int))
        return [outputs[first - 1 : last] for _, first, last in plan]


class FileFunction(UserFunction):
    def __init__(self, label: str, file: MFile, batches: Batches, shape: tuple[int, ...]) -> None:
        super().__init__(label)
        self.channel, functions = batches, batches.functions
        self._calls = {count: functions.m_callable(file, label, count) for count in (self.parts, 2 * self.parts)}
        self._name, self._extra = file.path.name, batches.extra
        # None until the file has shown whether it wants a flat x0 as a row or as a column.
        self.x_shape = shape if len(shape) > 1 else (1, 1) if shape in ((), (1,)) else None

    def outputs(self, x: Array, count: int) -> Sequence[Array]:
        return self._ask(x, self.x_shape, count) if self.x_shape else self._find_shape(x, count)

    def _ask(self, x: Array, shape: tuple[int, ...], count: int) -> Sequence[Array]:
        try:
            outputs = self._calls[count](x.reshape(shape, order="F"), *self._extra)
        except OctaveError as error:
            if f"{self._name[:-2]}: function called with too many outputs" in str(error):
                raise self.lacks_outputs(count) from None
            raise
        return outputs if count > 1 else [outputs]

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
        entries = {shape: np.concatenate([one.ravel("F") for one in found[shape]]) for shape in found}
        sizes = {shape: entries[shape].size for shape in found}
        if sizes.get(row) == sizes.get(column) and not _agree(entries[row], entries[column]):
            # A noisy function differs from itself too.
            again = np.concatenate([one.ravel("F") for one in self._ask(x, row, count)])
            if _agree(entries[row], again):
                raise never_forgiven(
                    ValueError(
                        f"{self.label}: {self._name} gives other values for a row x than for a column, and x0 is "
                        "neither. Give x0 as the row [[1, 2]] or the column [[1], [2]] that the file is written for"
                    )
                )
        self.x_shape = min(sizes, key=sizes.__getitem__)
        return found[self.x_shape]


def _agree(one: Array, other: Array) -> bool:
    return np.allclose(one, other, rtol=1e-9, atol=1e-12 * np.abs(np.nan_to_num(one)).max(initial=0), equal_nan=True)
