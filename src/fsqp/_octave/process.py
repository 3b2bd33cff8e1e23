"""The process behind an Oct2Py: whether it lives, and how to stop it on each kind of system."""

import contextlib
import os
import signal
import subprocess
import sys
from typing import Any

from fsqp._octave.install import sandbox_folder
from fsqp._processes import kill_tree


class Process:
    def __init__(self, octave: Any, command: list[str]) -> None:
        self._octave = octave
        is_sandboxed = sandbox_folder(command) is not None
        # A sandbox may number its processes afresh, and then Octave's own number is a stranger's here.
        self._pid = None if is_sandboxed else int(octave.feval("getpid", verbose=False))

    @property
    def _child(self) -> Any:
        return getattr(getattr(self._octave._engine, "repl", None), "child", None)

    def is_alive(self) -> bool:
        if (child := self._child) is None:
            return False
        # Where there are no terminals, pexpect holds a Popen.
        return child.proc.poll() is None if hasattr(child, "proc") else child.isalive()

    def interrupt(self) -> bool:
        """Press Ctrl-C, and tell whether that can be done: on Windows the signal would kill."""
        if sys.platform == "win32":
            return False
        with contextlib.suppress(OSError):
            if self._pid is None:
                self._child.sendintr()
            else:
                os.kill(self._pid, signal.SIGINT)
        return True

    def hang_up(self, seconds: float) -> None:
        """With no terminal to close, end its input, so that it can save its files before oct2py kills it."""
        if hasattr(self._child, "proc"):
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                self._child.proc.stdin.close()
                self._child.proc.wait(seconds)

    def kill(self) -> None:
        """End it, and any simulation that it has started."""
        if (child := self._child) is not None:
            kill_tree(child.pid)
