"""The Octave session in which ``.m`` functions run.

It starts when first needed, is shared by all later calls, and ends with Python.
"""

import re as _re
import typing as _typing

from fsqp._octave import main_session as _main_session
from fsqp._octave import values as _values
from fsqp._octave import worker_sessions as _worker_sessions
from fsqp._octave.errors import OctaveError

__all__ = ["OctaveError", "close", "get_global", "run", "set_global", "use"]


def run(code: str) -> None:
    """Run Octave statements, such as ``'global K; K = 3; pkg load control'``, in the current folder.

    If Octave has to start again, after a crash or in a forked process, they are run again.
    """
    if not isinstance(code, str):
        raise TypeError(f"code must be a string, not {type(code).__name__}")
    _main_session.main.set_up(code)


def set_global(name: str, value: _typing.Any) -> None:
    """Set a ``global`` variable. Numbers arrive as doubles, 1-D arrays as columns, and dicts as structs."""
    _main_session.main.set_up(_checked(name), _values.to_mat({name: value}), _values.flat_parts(name, value))


def get_global(name: str) -> _typing.Any:
    """Read a ``global`` variable. Raises KeyError if there is none of that name."""
    session = _main_session.main.get()
    with session.scratch_file() as file:
        if not session.ask(_main_session.current_view(), ["get_global", str(file), _checked(name)])[1][0]:
            raise KeyError(f"Octave has no global variable {name!r}")
        return _values.from_mat(file.read_bytes(), "value")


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


def _checked(name: str) -> str:
    if not (isinstance(name, str) and _re.fullmatch(r"[A-Za-z]\w{0,62}", name, _re.ASCII)):
        raise ValueError(f"{name!r} is not the name of an Octave variable")
    return name
