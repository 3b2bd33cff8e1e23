"""Helper processes and threads: telling that this is one, and not outliving the process that it serves."""

import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterator

POLL_SECONDS = 0.05

_thread = threading.local()


def in_worker() -> bool:
    return getattr(_thread, "is_working", False)


@contextlib.contextmanager
def as_worker() -> Iterator[None]:
    was_working, _thread.is_working = in_worker(), True
    try:
        yield
    finally:
        _thread.is_working = was_working


def end_with(owner: int, leave: Callable[[], object]) -> None:
    """Call ``leave`` once the process ``owner`` has ended, even if it was killed. POSIX only."""
    parent = os.getppid()

    def is_alive() -> bool:
        # The parent is the owner, or a wrapper script between us. Unlike a signal, this test sees through a zombie.
        if os.getppid() != parent:
            return False
        try:
            os.kill(owner, 0)
        except OSError:
            return False
        return True

    def watch() -> None:
        while is_alive():
            time.sleep(POLL_SECONDS)
        leave()

    threading.Thread(target=watch, name="fsqp-owner-watch", daemon=True).start()
