"""The file of a journal: locked, read with care, and appended to."""

import codecs
import contextlib
import os
import re
import stat
import sys
import time
import weakref
from collections import defaultdict
from typing import Any

from fsqp._run.journal.format import OPENING, VERSION, Record, header_line, read_line, read_record, record_line
from fsqp._run.journal.identity import differences

# Each record reaches the system at once, which survives a kill. Forcing it to disk, which survives a power
# cut, is slow, so quick evaluations share one such step.
SYNC_SECONDS = 1.0

_open_files: "weakref.WeakSet[JournalFile]" = weakref.WeakSet()


class JournalFile:
    """Nothing is written before `require_problem` has passed, so a refused file stays as it was."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.path.abspath(os.path.expanduser(path))
        # By the key of their round, which is empty for the first.
        self.records: dict[str, list[Record]] = defaultdict(list)
        # As the header has them.
        self.version = VERSION
        self._problem: dict[str, Any] | None = None
        self._is_accepted, self._waiting = False, b""
        # Where the last whole record ends.
        self._end = 0
        self._is_trimmed = False
        self._synced = -SYNC_SECONDS
        try:
            self._descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666)
        except OSError as error:
            raise OSError(error.errno, f"journal: {self.path} cannot be opened: {error.strerror}") from None
        _open_files.add(self)
        try:
            if not stat.S_ISREG(os.fstat(self._descriptor).st_mode):
                raise self.refusal("is not a regular file")
            self._lock()
            self._read()
        except BaseException:
            self.close()
            raise

    def require_problem(self, problem: dict[str, Any]) -> None:
        """Refuse the journal of another problem."""
        if self._problem is None:
            self._problem, self._waiting = problem, header_line(problem) + self._waiting
        elif differing := differences(self._problem, problem):
            raise self.refusal(f"is the journal of another problem, which differs in {', '.join(differing)}")
        self._is_accepted = True

    def append(self, round_key: str, record: Record) -> None:
        self.records[round_key].append(record)
        self._waiting += record_line(record, round_key)
        if not self._is_accepted:
            return
        data, self._waiting = self._waiting, b""
        try:
            if not self._is_trimmed:
                os.ftruncate(self._descriptor, self._end)
                os.lseek(self._descriptor, self._end, os.SEEK_SET)
                self._is_trimmed = True
            unwritten = memoryview(data)
            while unwritten:
                unwritten = unwritten[os.write(self._descriptor, unwritten) :]
            self._end += len(data)
            if time.monotonic() - self._synced >= SYNC_SECONDS:
                os.fsync(self._descriptor)
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(
                error.errno,
                f"journal: {self.path} cannot be written: {error.strerror}. What it holds is safe: "
                "make room on the disk, and run the same call again",
            ) from None

    def close(self) -> None:
        if self._is_trimmed and self._descriptor >= 0:
            with contextlib.suppress(OSError):
                os.fsync(self._descriptor)
        self.let_go()

    def let_go(self) -> None:
        if self._descriptor >= 0:
            descriptor, self._descriptor = self._descriptor, -1
            os.close(descriptor)

    def refusal(self, reason: str, may_trust: bool = False) -> ValueError:
        override = ", or, if its records still hold, set the option trust_journal" if may_trust else ""
        return ValueError(
            f"journal: {self.path} {reason}. It was left as it is; give another path for this run{override}"
        )

    def _lock(self) -> None:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(self._descriptor, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise self.refusal("is in use by another run") from None

    def _read(self) -> None:
        with open(self._descriptor, "rb", closefd=False) as file:
            start = file.read(len(OPENING) + len(codecs.BOM_UTF8)).removeprefix(codecs.BOM_UTF8)
            if not OPENING.startswith(start[: len(OPENING)]):
                raise self.refusal("is not an fsqp journal")
            self._read_header(start + file.readline())
            if self._problem is None:
                return
            self._end = file.tell()
            for number, line in enumerate(file, 2):
                fields = read_line(line) if line.endswith(b"\n") else None
                if fields is not None:
                    record, round_key = read_record(fields)
                    self.records[round_key].append(record)
                    self._end = file.tell()
                elif line.strip() and file.read().strip():
                    raise self.refusal(f"is damaged at line {number}")

    def _read_header(self, line: bytes) -> None:
        version = re.match(rb'"version":\s*(\d+)', line[len(OPENING) :])
        if version and not 1 <= int(version[1]) <= VERSION:
            raise self.refusal(f"has version {int(version[1])}, but this fsqp reads only versions 1 to {VERSION}")
        if not line.endswith(b"\n"):
            # A crash cut it short, so there is no record to lose.
            return
        if (fields := read_line(line)) is None:
            raise self.refusal("is damaged at line 1")
        self.version, self._problem = fields["version"], fields["problem"]


def _let_go_in_child() -> None:
    """A forked worker would otherwise hold the lock after its parent was killed."""
    for file in list(_open_files):
        file.let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go_in_child)
