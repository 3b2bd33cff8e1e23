"""Whether any code in some folders has changed. Asking the file system is far cheaper than Octave's ``rehash``."""

import contextlib
import os
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

_CODE = (".m", ".M", ".oct", ".mex")


def code_stamps(folders: Iterable[str]) -> dict[str, tuple[int, ...]]:
    """A stamp for each file of code that Octave can reach through these folders, and for the folders' being there."""
    stamps: dict[str, tuple[int, ...]] = {}
    pending = list(set(folders))
    while pending:
        folder = pending.pop()
        try:
            with os.scandir(folder) as found:
                entries = list(found)
        except OSError:
            continue
        stamps[folder] = ()
        for entry in entries:
            if entry.name.endswith(_CODE):
                try:
                    status = entry.stat()
                except OSError:
                    continue
                stamps[entry.path] = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
            elif entry.name.startswith(("@", "+")) or entry.name == "private":
                pending.append(entry.path)
    return stamps


def outwait_fresh_files(stamps: Mapping[str, tuple[int, ...]]) -> None:
    """If a file with persistent variables was written in this very second, wait for the next one.

    Octave 10 notes only the whole second in which it read a file. Such a file seems to have changed since, so each
    change of folder makes Octave read it again, which empties those variables.
    """
    second = int(time.time())
    for path, stamp in stamps.items():
        with contextlib.suppress(OSError):
            if stamp and stamp[0] // 10**9 == second and b"persistent" in Path(path).read_bytes():
                time.sleep(max(second + 1.01 - time.time(), 0))
                return
