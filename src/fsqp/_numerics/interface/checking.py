"""Evaluations that only check something. If the user's function fails in one, the run must not lose its answer."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from fsqp._log import LOG

_Error = TypeVar("_Error", bound=BaseException)
_state = threading.local()


def blamed_on_function(error: _Error) -> _Error:
    """Mark an error that a user's function has raised, or has caused by what it returned.

    The mark is an attribute, so that the user still gets the exception itself, and it travels back from a worker.
    """
    vars(error)["_fsqp_from_function"] = True
    return error


def is_from_function(error: BaseException) -> bool:
    return "_fsqp_from_function" in vars(error)


@contextmanager
def only_checking() -> Iterator[None]:
    """Skip the rest of the block if a user's function fails in it. Our own errors and Ctrl-C pass."""
    before, _state.is_checking = is_only_checking(), True
    try:
        yield
    except Exception as error:
        # Python turns a StopIteration into a RuntimeError on its way through a generator.
        is_wrapped = type(error) is RuntimeError and isinstance(error.__cause__, StopIteration)
        if not is_from_function((is_wrapped and error.__cause__) or error):
            raise
        LOG.debug("probe skipped: the function raised %r", error)
    finally:
        _state.is_checking = before


def is_only_checking() -> bool:
    """For a front end whose functions run in the user's own session, where an error would otherwise end the call."""
    return getattr(_state, "is_checking", False)
