"""An original or its port, as a function from x and j to arrays."""

import os
import warnings
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import result_names
from fsqp._functions.failures import may_be_forgiven
from fsqp._functions.names import MFile, Resolved, resolve
from fsqp._functions.numbers import real_result
from fsqp._run import Functions

Outputs = list[Array]


class Side:
    def __init__(
        self, given: Any, label: str, caller: FrameType, shape: tuple[int, ...], args: tuple[Any, ...]
    ) -> None:
        found = _original(given, caller) if label == "original" else resolve(given, label, caller)
        if found is None:
            raise ValueError(f"compare: {label} must be a function or the name of one, not {given!r}")
        self.found, self.label, self._args = found, label, args
        self._workspace = Functions().workspace_with(found, label) if isinstance(found, MFile) else None
        # As under the solvers: an .m file gets a column by default, and Python gets a vector flat.
        self.shape = shape if len(shape) > 1 and (self._workspace or min(shape) > 1) else (-1,)
        # How many results an .m file is asked for.
        self.count = 1

    @property
    def declared(self) -> float:
        """The most results that it can give."""
        if not isinstance(self.found, MFile):
            return np.inf
        names = result_names(read_source(self.found.path)[0])
        return np.inf if "varargout" in names else len(names)

    def __call__(self, x: Array, j: int | None, shape: tuple[int, ...] | None = None) -> Outputs:
        """``x`` holds the entries column by column."""
        point, args = x.reshape(shape or self.shape, order="F").copy(), (*([] if j is None else [j]), *self._args)
        if self._workspace:
            from fsqp._octave.batches import call_alone

            results: Any = call_alone(self._workspace, self.label, point, args, self.count)
        else:
            assert callable(self.found)
            with np.errstate(all="ignore"):
                value = self.found(point, *args)
            results = value if isinstance(value, tuple) else (value,)
            results = [() if one is None and len(results) > 1 else one for one in results]
        return [real_result(one, self.label, x, j, is_gradient=True) for one in results]

    def tried(self, x: Array, j: int | None, shape: tuple[int, ...] | None = None) -> Outputs | None:
        """None if it fails. For calls that only look for an explanation."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return self(x, j, shape)
        except Exception as error:
            if not (may_be_forgiven(error) or isinstance(error, TypeError)):
                raise
            return None


def _original(given: Any, caller: FrameType) -> Resolved | None:
    """Its port may have the same name already, so here the ``.m`` file comes first."""
    if isinstance(given, str | os.PathLike) and (path := Path(given)).stem.isidentifier() and not path.suffix:
        try:
            return resolve(f"{os.fspath(given)}.m", "original", None)
        except ValueError:
            pass
    return resolve(given, "original", caller)
