"""Helper processes and threads: telling that this is one, and not outliving the process that it serves."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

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
    """Call ``leave`` once the process ``owner`` has ended, even if it was killed."""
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
        if sys.platform == "win32":
            _wait_on_windows(owner)
        else:
            while is_alive():
                time.sleep(POLL_SECONDS)
        leave()

    threading.Thread(target=watch, name="fsqp-owner-watch", daemon=True).start()


def _wait_on_windows(pid: int) -> None:
    """There, signal 0 is Ctrl-C, and an orphan keeps the number of its parent."""
    if sys.platform == "win32":
        import _winapi

        with contextlib.suppress(OSError):
            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid), _winapi.INFINITE)


def kill_tree(pid: int, grace: float = 0) -> None:
    """Kill a process and all below it. Each generation has ``grace`` seconds to notice, tidy up and leave."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
        return
    parents, generation = _parents(), {pid}
    while generation:
        for member in generation:
            with contextlib.suppress(OSError):
                os.kill(member, signal.SIGKILL)
        generation = {child for child, parent in parents.items() if parent in generation}
        if generation:
            time.sleep(grace)


def _parents() -> dict[int, int]:
    """The parent of every process: from /proc, or where there is none, from ps."""
    parents = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            parents[int(folder.name)] = int((folder / "stat").read_bytes().rpartition(b")")[2].split()[1])
    if not parents:
        with contextlib.suppress(OSError):
            table = subprocess.run(["ps", "-A", "-o", "pid=", "-o", "ppid="], capture_output=True, check=False).stdout
            parents = {int(child): int(parent) for child, parent in map(bytes.split, table.splitlines())}
    return parents
