"""``nan_on``: errors that only mean that a simulation has no answer at some point."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._solver import FAILED, Function

_Error = TypeVar("_Error", bound=BaseException)
_SLIPS = (NameError, TypeError, LookupError, AttributeError, ImportError, SyntaxError)
_OCTAVES_SLIPS = (
    "Octave:undefined-function",
    "Octave:index-out-of-bounds",
    "Octave:bad-index",
    "Octave:invalid-fun-call",
    "Octave:nonconformant-args",
    "Octave:syntax-error",
    "fsqp:interactive",
)


def never_forgiven(error: _Error) -> _Error:
    """Mark an error of ours that arises inside a call, and that no other point would cure."""
    vars(error)["_fsqp_own"] = True
    return error


def may_be_forgiven(error: BaseException) -> bool:
    return isinstance(error, Exception) and "_fsqp_own" not in vars(error)


def may_depend_on_x(error: BaseException) -> bool:
    """Whether another point might cure this error. A slip in the code or its set-up fails at every point."""
    is_slip = isinstance(error, _SLIPS) or getattr(error, "identifier", None) in _OCTAVES_SLIPS
    return may_be_forgiven(error) and not is_slip and not str(error).startswith("parse error")


@dataclass(frozen=True)
class Forgivable:
    classes: tuple[type[Exception], ...]
    # Those of errors in .m files.
    identifiers: tuple[str, ...]

    def __contains__(self, error: Exception) -> bool:
        is_chosen = isinstance(error, self.classes) or getattr(error, "identifier", None) in self.identifiers
        return is_chosen and may_be_forgiven(error)


def read_nan_on(given: Any) -> Forgivable | None:
    if isinstance(given, Forgivable):
        return given
    if given is None or isinstance(given, bool | np.bool_):
        return Forgivable((Exception,), ()) if given else None
    items = list(given) if isinstance(given, tuple | list | set | frozenset) else [given]
    classes = tuple(item for item in items if isinstance(item, type) and issubclass(item, Exception))
    identifiers = tuple(item for item in items if isinstance(item, str))
    if len(classes) + len(identifiers) < len(items):
        raise TypeError(
            f"nan_on must be True, an exception class, the identifier of an .m file's error, or several, not {given!r}"
        )
    return Forgivable(classes, identifiers) if items else None


class Forgiving:
    """Gives NaN where ``function`` raises a chosen error. Its calls are not batched, so that each fails alone."""

    channel = None

    def __init__(self, function: Function, forgivable: Forgivable, is_gradient: bool) -> None:
        self.label, self.whole, self.describe = function.label, function.whole, function.describe
        self._function, self._forgivable, self._is_gradient = function, forgivable, is_gradient
        self.first_error: Exception | None = None

    def __call__(self, x: Array, rows: Indices | None, window: Array | None) -> Array:
        try:
            return self._function(x, rows, window)
        except Exception as error:
            if error not in self._forgivable:
                raise
            self.first_error = self.first_error or error
        if rows is None or window is not None:
            return np.full(1, FAILED)
        return np.full((rows.size, x.size) if self._is_gradient else rows.size, FAILED)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"first_error": None}
