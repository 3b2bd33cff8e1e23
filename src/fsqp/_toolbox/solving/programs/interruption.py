"""Running an engine so that Ctrl-C stops it.

HiGHS and PIQP do not return to Python until they are done, and PIQP does not even let other threads run. So work that
may take long is done in a child process, which can be killed.
"""

import importlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from fsqp._processes import POLL_SECONDS, end_with
from fsqp._run.workers import stop_highs_threads
from fsqp._toolbox.solving.programs.program import Program

_Result = TypeVar("_Result")
# No engine takes more than a fraction of a second with so many variables and rows together.
_FEW = 500
# Elsewhere a fork is unsafe or missing, and the child is a new Python, which is kept for the next call.
CAN_FORK = sys.platform == "linux"
# A fork would import these again for every call.
_ENGINES = ("piqp", "qdldl", "scipy.linalg", "scipy.sparse")
_START = "import sys; sys.path[:] = sys.argv[2:]; from {} import serve; serve(int(sys.argv[1]))"
_LOST = "the process that was solving the problem has ended without an answer. It may have run out of memory"
_idle: "list[subprocess.Popen[bytes]]" = []


def is_small(program: Program) -> bool:
    return program.f.size + program.right.size <= _FEW


def interruptibly(job: Callable[[], _Result], is_short: bool = False) -> _Result:
    """The job must survive pickling, as its result must."""
    if is_short:
        return job()
    result, error = _in_fork(job) if CAN_FORK else _in_new_python(job)
    if error:
        raise error
    return result


def _in_fork(job: Callable[[], object]) -> Any:
    for name in _ENGINES:
        importlib.import_module(name)
    stop_highs_threads()
    owner, (reader, writer) = os.getpid(), os.pipe()
    with open(reader, "rb") as replies, open(writer, "wb") as outlet:
        with warnings.catch_warnings():
            # Python warns of a fork whenever there are threads, and NumPy always has some.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            try:
                _become_child(owner)
                _reply(job, outlet)
            finally:
                os._exit(0)
        try:
            outlet.close()
            return _received(replies)
        finally:
            # A program that ignores SIGCHLD has no child left to wait for.
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _in_new_python(job: Callable[[], object]) -> Any:
    try:
        child = _idle.pop()
    except IndexError:
        child = None
    if child is None or child.poll() is not None:
        command = [sys.executable, "-c", _START.format(__name__), str(os.getpid()), *sys.path]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    outcomes: list[Any] = []

    def exchange() -> None:
        assert child.stdin and child.stdout
        try:
            pickle.dump(job, child.stdin, pickle.HIGHEST_PROTOCOL)
            child.stdin.flush()
            outcomes.append(_received(child.stdout))
        except Exception as error:
            outcomes.append((None, error))

    # On Windows Ctrl-C does not end a wait, and is noticed only after it.
    thread = threading.Thread(target=exchange, daemon=True)
    try:
        thread.start()
        while not outcomes:
            thread.join(POLL_SECONDS)
    except BaseException:
        child.kill()
        child.wait()
        raise
    _idle.append(child)
    return outcomes[0]


def serve(owner: int) -> None:
    """The life of a new Python. What an engine prints goes to stderr, since stdout carries the replies."""
    _become_child(owner)
    with open(os.dup(1), "wb") as outlet, suppress(EOFError):
        os.dup2(2, 1)
        while True:
            _reply(pickle.load(sys.stdin.buffer), outlet)


def _become_child(owner: int) -> None:
    # Ctrl-C is the owner's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(owner, lambda: os._exit(1))


def _reply(job: Callable[[], object], outlet: IO[bytes]) -> None:
    outcome: tuple[object, Exception | None]
    try:
        outcome = job(), None
    except Exception as error:
        outcome = None, error
    pickle.dump(outcome, outlet, pickle.HIGHEST_PROTOCOL)
    outlet.flush()


def _received(replies: IO[bytes]) -> Any:
    try:
        return pickle.load(replies)
    except (EOFError, pickle.UnpicklingError):
        raise RuntimeError(_LOST) from None
