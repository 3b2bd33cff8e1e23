"""Evaluations that only check something. An error in one of them must not lose the run's answer."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_state = threading.local()


@contextmanager
def only_checking() -> Iterator[None]:
    """Skip the rest of the block if it raises an error. Ctrl-C still passes."""
    before, _state.is_checking = is_only_checking(), True
    try:
        with suppress(Exception):
            yield
    finally:
        _state.is_checking = before


def is_only_checking() -> bool:
    """For a front end whose functions run in the user's own session, where an error would otherwise end the call."""
    return getattr(_state, "is_checking", False)
