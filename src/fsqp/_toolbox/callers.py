"""Calling the user's functions from Python: callables, and ``.m`` files."""

from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.names import MFile, resolve
from fsqp._functions.numbers import real_result
from fsqp._run import Functions
from fsqp._toolbox.arguments import shaped
from fsqp._toolbox.functions import UserFunction
from fsqp._toolbox.monitor import Watcher
from fsqp._toolbox.options import is_empty


class Callers:
    def __init__(self, shape: tuple[int, ...], extra: tuple[Any, ...], frame: FrameType) -> None:
        self.functions = Functions()
        self._shape, self._extra, self._frame = shape, extra, frame

    def function(self, given: Any, label: str) -> UserFunction | None:
        found = None if is_empty(given) else resolve(given, label, self._frame)
        if isinstance(found, MFile):
            from fsqp._toolbox.files import FileFunction

            return FileFunction(label, found, self.functions.batches_with(found, label, self._extra), self._shape)
        return None if found is None else _Callable(label, found, self._shape, self._extra)

    def watchers(self, given: Any, label: str) -> list[Watcher]:
        watchers: list[Watcher] = []
        for k, one in enumerate(given if isinstance(given, list | tuple) else [given]):
            if isinstance(one, str) and one.startswith("optimplot"):
                continue
            found = resolve(one, label, self._frame)
            if isinstance(found, MFile):
                watchers.append(self._file_watcher(found, f"{label} {k + 1}"))
            elif found is not None:
                watchers.append(found)
        return watchers

    def _file_watcher(self, file: MFile, label: str) -> Watcher:
        from fsqp._octave.batches import call_alone

        workspace = self.functions.workspace_with(file, label)

        def watch(x: Any, values: dict[str, Any], state: str) -> bool:
            return bool(np.any(call_alone(workspace, label, np.atleast_2d(x), (dict(values), state), 1)[0]))

        return watch


class _Callable(UserFunction):
    """Python has no ``nargout``, so a tuple holds all the outputs."""

    def __init__(self, label: str, call: Callable[..., Any], shape: tuple[int, ...], extra: tuple[Any, ...]) -> None:
        super().__init__(label)
        self._call, self._x_shape, self._extra = call, shape, extra

    def outputs(self, x: Array, count: int) -> Sequence[Array]:
        result = self._call(shaped(x, self._x_shape), *self._extra)
        wanted = self.parts * (1 + self.has_gradients)
        if wanted == 1:
            has_unused_gradient = self.size == 1 and isinstance(result, tuple) and len(result) == 2
            return [real_result(result[0] if has_unused_gradient else result, self.label, x)]
        # A list of plain numbers is more likely one vector, and to read it as [c, ceq] would change the problem.
        is_several = isinstance(result, tuple) or (isinstance(result, list) and not all(map(np.isscalar, result)))
        if not is_several or len(result) not in (wanted, 2 * self.parts, 3 if self.parts == 1 else wanted):
            raise self.lacks_outputs(wanted)
        return [x[:0] if one is None else real_result(one, self.label, x) for one in result[:wanted]]
