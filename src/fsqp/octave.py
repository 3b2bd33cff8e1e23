"""The Octave session in which ``.m`` functions run.

It starts when first needed, is shared by all later calls, and ends with Python.
"""

import os as _os
import re as _re
import typing as _typing

import numpy as _np

from fsqp._octave import main_session as _main_session
from fsqp._octave import single_call as _single_call
from fsqp._octave import values as _values
from fsqp._octave import worker_sessions as _worker_sessions
from fsqp._octave.errors import OctaveError

__all__ = ["OctaveError", "call", "close", "get_global", "get_variable", "run", "set_global", "use"]


def run(code: str) -> None:
    """Run Octave statements, such as ``'global K; K = 3; pkg load control'``, in the current folder.

    If Octave has to start again, after a crash or in a forked process, they are run again.
    """
    if not isinstance(code, str):
        raise TypeError(f"code must be a string, not {type(code).__name__}")
    _main_session.main.set_up(code)


def set_global(name: str, value: _typing.Any) -> None:
    """Set a ``global`` variable. Numbers arrive as doubles, dicts as structs, and mixed lists as cells.

    A 1-D array or a flat list arrives as a column. For a row, pass ``[[1, 2, 3]]`` or ``np.atleast_2d(values)``.
    """
    _main_session.main.set_up(_checked(name), _values.to_mat({name: value}), _values.flat_parts(name, value))


def get_global(name: str, *, squeeze: bool = True) -> _typing.Any:
    """Read a ``global`` variable. Raises KeyError if there is none of that name. For ``squeeze``, see `call`.

    An array of logicals comes as ``uint8``, or as ``bool`` with ``squeeze=False``.
    """
    # Released programs may subtract these arrays or index with them, which means something else for bool.
    return _read("global", name, squeeze, _np.uint8 if squeeze else bool)


def get_variable(name: str, *, squeeze: bool = True) -> _typing.Any:
    """Read a variable of the base workspace, such as one that ``run('load data')`` has made.

    Raises KeyError if there is none of that name. For ``squeeze``, see `call`.
    """
    return _read("variable", name, squeeze)


def call(name: "str | _os.PathLike[str]", *args: _typing.Any, nout: int = 1, squeeze: bool = True) -> _typing.Any:
    """Call an ``.m`` function, and return its result: a tuple of them if ``nout`` is above 1, and None if it is 0.

    ``name`` is ``'helper'``, ``'folder/helper.m'`` or the name of one of Octave's own functions. It never means a
    ``.py`` file. The arguments arrive as the values of `set_global` do, so a 1-D array is a column.

    In the results, structs are dicts and text is str. Dimensions of length 1 are dropped, so that rows and columns
    are 1-D and a number is a float. With ``squeeze=False`` every array and cell keeps its shape, and can be sent back
    unchanged. An error in the function raises `OctaveError`.
    """
    if isinstance(nout, bool) or not hasattr(nout, "__index__"):
        raise TypeError(f"call: nout must be a whole number, not {nout!r}")
    if nout < 0:
        raise ValueError(f"call: nout must be 0 or more, not {nout}")
    results = _single_call.call_once(name, args, int(nout), squeeze)
    return tuple(results) if nout > 1 else results[0] if nout else None


def use(session: _typing.Any) -> None:
    """Run ``.m`` functions in your own ``oct2py.Oct2Py`` from now on; None goes back to fsqp's.

    fsqp never ends it, and you may call it at any time. In return, each batch of calls costs an ``feval``.
    """
    if session is not None and not any(kind.__name__ == "Oct2Py" for kind in type(session).__mro__):
        raise TypeError(f"session must be an oct2py.Oct2Py or None, not {type(session).__name__}")
    _main_session.main.replace(session)


def close() -> None:
    """End fsqp's sessions and forget their set-up. The next ``.m`` function starts a new one."""
    use(None)
    _worker_sessions.close_idle_sessions()


def _read(kind: str, name: str, squeeze: bool, logical: type = bool) -> _typing.Any:
    _checked(name)
    session = _main_session.main.get()
    with session.scratch_file() as file:
        if not session.ask(_main_session.current_view(), [f"get_{kind}", str(file), name])[1][0]:
            place = "global variable" if kind == "global" else "variable in its base workspace named"
            raise KeyError(f"Octave has no {place} {name!r}")
        return _values.from_mat(file.read_bytes(), squeeze, logical)["v1"]


def _checked(name: str) -> str:
    if not (isinstance(name, str) and _re.fullmatch(r"[A-Za-z]\w{0,62}", name, _re.ASCII)):
        raise ValueError(f"{name!r} is not the name of an Octave variable")
    return name
