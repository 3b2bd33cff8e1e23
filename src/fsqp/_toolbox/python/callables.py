"""Calling the user's functions from Python: callables, and ``.m`` files."""

import copy
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.names import MFile, resolve
from fsqp._functions.numbers import matrix_result
from fsqp._run import Functions
from fsqp._toolbox.functions import HESSIAN, Outputs, UserFunction
from fsqp._toolbox.options import is_empty
from fsqp._toolbox.reading.arguments import shaped
from fsqp._toolbox.reading.request import Watcher

if TYPE_CHECKING:
    from fsqp._octave.functions import Workspace
    from fsqp._toolbox.python.m_files import FileFunction


class Callers:
    def __init__(self, shape: tuple[int, ...], extra: tuple[Any, ...], frame: FrameType) -> None:
        self.files = Functions()
        self._shape, self._extra, self._frame = shape, extra, frame
        self._first_file: FileFunction | None = None

    def function(self, given: Any, label: str, data: tuple[Any, ...]) -> UserFunction | None:
        """``data`` are the arguments between x and the further ones."""
        found, extra = None if is_empty(given) else resolve(given, label, self._frame), (*data, *self._extra)
        if not isinstance(found, MFile):
            return None if found is None else _Callable(label, found, self._shape, extra)
        if label in ("seminfcon", HESSIAN):
            like = self._first_file if label == HESSIAN else None
            return _FileWithInputs(label, self.files.workspace_with(found, label), self._shape, extra, like)
        from fsqp._toolbox.python.m_files import FileFunction

        function = FileFunction(label, found, self.files.batches_with(found, label, extra), self._shape)
        self._first_file = self._first_file or function
        return function

    def watchers(self, given: Any, label: str) -> list[Callable[..., Any]]:
        watchers: list[Callable[..., Any]] = []
        for k, one in enumerate(given if isinstance(given, list | tuple) else [given]):
            if isinstance(one, str) and one.startswith(("optimplot", "gsplot")):
                continue
            found = resolve(one, label, self._frame)
            if isinstance(found, MFile):
                watchers.append(self._file_watcher(found, f"{label} {k + 1}"))
            elif found is not None:
                watchers.append(found)
        return watchers

    def _file_watcher(self, file: MFile, label: str) -> Watcher:
        from fsqp._octave.batches import call_alone

        workspace = self.files.workspace_with(file, label)

        def watch(x: Any, values: dict[str, Any], state: str) -> bool:
            return bool(np.any(call_alone(workspace, label, np.atleast_2d(x), (dict(values), state), 1)[0]))

        return watch


class _Callable(UserFunction):
    """Python has no ``nargout``, so a tuple holds all the outputs."""

    def __init__(self, label: str, call: Callable[..., Any], shape: tuple[int, ...], extra: tuple[Any, ...]) -> None:
        super().__init__(label)
        self._call, self._x_shape, self._extra = call, shape, extra

    def outputs(self, x: Array, count: int) -> Outputs:
        result = self._call(shaped(x, self._x_shape), *map(copy.copy, self.inputs), *self._extra)
        wanted = 2 * self.parts if self.has_gradients else self.value_count
        if wanted == 1:
            value = result[0] if self._has_unused_gradient(result) else result
            return [matrix_result(value, self.label, x, is_gradient=self.label == HESSIAN)]
        # A list of plain numbers is more likely one vector, and to read it as [c, ceq] would change the problem.
        is_several = isinstance(result, tuple) or (isinstance(result, list) and not all(map(np.isscalar, result)))
        if not is_several or len(result) not in (wanted, len(self.names), 3 if self.parts == 1 else wanted):
            raise self.lacks_outputs(wanted)
        values = self.parts if self.has_gradients else max(self.parts, wanted - 1)
        outputs = enumerate(result[:wanted])
        return [x[:0] if one is None else matrix_result(one, self.label, x, k >= values) for k, one in outputs]

    def _has_unused_gradient(self, result: Any) -> bool:
        """Otherwise a pair is two values."""
        if not (isinstance(result, tuple) and len(result) == 2):
            return False
        return (self.size == 1 and not self.convert) or np.ndim(result[1]) > np.ndim(result[0])


class _FileWithInputs(UserFunction):
    """An ``.m`` file whose arguments after x change during the run, so that they travel with each call."""

    def __init__(
        self,
        label: str,
        workspace: "Workspace",
        shape: tuple[int, ...],
        extra: tuple[Any, ...],
        like: "FileFunction | None",
    ) -> None:
        """It gets a flat x as a row or as a column, whichever the file ``like`` has shown that it wants."""
        super().__init__(label)
        self._workspace, self._x_shape, self._extra, self._like = workspace, shape, extra, like

    def outputs(self, x: Array, count: int) -> Outputs:
        from fsqp._octave.batches import call_alone

        point = np.atleast_1d(shaped(x, (self._like and self._like.x_shape) or self._x_shape))
        values = 0 if self.label == HESSIAN else self.parts
        return call_alone(self._workspace, self.label, point, (*self.inputs, *self._extra), count, values)
