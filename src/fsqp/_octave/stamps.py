"""Whether any code in some folders has changed. Asking the file system is far cheaper than Octave's ``rehash``."""

import os
from collections.abc import Iterable

_CODE = (".m", ".oct", ".mex")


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
