"""Running Octave so that it never outlives the command."""

import contextlib
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import FrameType

from fsqp import _processes

# Time for the Python behind fsqp.m to see that Octave has gone, and to remove its own files.
_GRACE_SECONDS = 0.3
_GUARD = f"""
import runpy, shutil, sys
if not sys.stdin.read():
    runpy.run_path(sys.argv[1])["kill_tree"](int(sys.argv[2]), {_GRACE_SECONDS})
    shutil.rmtree(sys.argv[3], ignore_errors=True)
"""
_WAIT_SECONDS = 0.2


def supervise(command: Sequence[str], home: Path, environment: Mapping[str, str]) -> int:
    """Run the command in ``home``, and return its exit status as a shell would."""
    with subprocess.Popen(command, cwd=home, env=environment) as octave, _guard(octave.pid, home):
        status = _wait(octave)
    return status if status >= 0 else 128 - status


@contextlib.contextmanager
def _guard(pid: int, home: Path) -> Iterator[None]:
    """Nothing in a killed process runs, so a second one watches for the end of a pipe from it."""
    command = [sys.executable, "-I", "-S", "-c", _GUARD, _processes.__file__, str(pid), str(home)]
    # Apart from the terminal's group, so that Ctrl-C is not for it.
    apart = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, creationflags=apart) as guard:
        yield
        guard.kill()


def _wait(octave: subprocess.Popen[bytes]) -> int:
    """Pass signals on. A second one ends an Octave that is deaf to the first, as it is within `system`."""
    received: list[int] = []

    def pass_on(number: int, frame: FrameType | None) -> None:
        if received:
            _processes.kill_tree(octave.pid, _GRACE_SECONDS)
        elif sys.platform != "win32":
            # On Windows this would raise, and the console has told Octave already.
            octave.send_signal(number)
        received.append(number)

    numbers = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(number, pass_on) for number in numbers]
    try:
        while octave.returncode is None:
            # On Windows, a wait with no time limit holds back the handler.
            with contextlib.suppress(subprocess.TimeoutExpired):
                octave.wait(_WAIT_SECONDS if sys.platform == "win32" else None)
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
    # An interrupted script has not succeeded, whatever Octave says.
    return -received[0] if received else octave.returncode
