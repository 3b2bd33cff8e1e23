"""Keeping helper processes from outliving the process they serve."""

import os
import threading
import time
from collections.abc import Callable

POLL_SECONDS = 0.05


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
