"""Which file each function name must mean in Octave."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fsqp._compat.dialect import translate
from fsqp._compat.syntax import handles

_NAME = re.compile(r"[A-Za-z_]\w*\.m", re.ASCII)
# The packages that we load have classes of these names, and only a copy outranks a class.
_CLASSES = ("cvpartition", "frd", "iddata", "lti", "ss", "tf", "tfpoly")


class SourceFile(NamedTuple):
    path: str
    # Changes whenever the file, or a private helper beside it, does.
    stamp: tuple[int, ...]
    # Whether Octave can read it, and its private helpers, as they stand.
    is_native: bool
    try_lines: tuple[int, ...]
    has_helpers: bool = False


@dataclass(frozen=True)
class View:
    """What Octave must see during a call."""

    cwd: Path
    folders: tuple[Path, ...]
    files: Mapping[str, SourceFile]
    # The files that Octave would not pick by itself, or could not read.
    overrides: frozenset[str]


def scan(folder: Path) -> dict[str, SourceFile]:
    helpers = m_files(folder / "private").values()
    stamp = tuple(number for helper in helpers for number in helper.stamp)
    is_native = all(helper.is_native for helper in helpers)
    return {
        name: file._replace(stamp=file.stamp + stamp, is_native=file.is_native and is_native, has_helpers=bool(helpers))
        for name, file in m_files(folder).items()
    }


def view_of(cwd: Path, folders: Iterable[Path], first: Path | None = None) -> View:
    """Names resolve in ``first``, then as in MATLAB: in the current folder, then in ``folders``."""
    folders = tuple(folder for folder in dict.fromkeys(folders) if folder != cwd)
    scans = {folder: scan(folder) for folder in reversed((cwd, *folders))}
    usual = {name: file for found in scans.values() for name, file in found.items()}
    files = usual | ((scans.get(first) or scan(first)) if first else {})
    overrides = {name for name, file in files.items() if file != usual.get(name) or not file.is_native}
    return View(cwd, folders, files, frozenset(overrides | handle_makers(files, overrides)))


def handle_makers(files: Mapping[str, SourceFile], overrides: set[str]) -> set[str]:
    """The files with a handle to an overridden name. They need a copy too, and so on."""
    makers: set[str] = set()
    while overrides:
        overrides = {name for name, file in files.items() if _read(file.path, file.stamp)[1] & overrides} - makers
        makers |= overrides
    return makers


def m_files(folder: Path) -> dict[str, SourceFile]:
    files = {}
    try:
        entries = sorted((entry for entry in os.scandir(folder) if _NAME.fullmatch(entry.name)), key=lambda e: e.name)
    except OSError:
        return {}
    for entry in entries:
        try:
            status = entry.stat()
            stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
            files[entry.name[:-2]] = _read(entry.path, stamp)[0]
        except OSError:
            # An unreadable file matters only if it is called, and then Octave reports it.
            continue
    return files


@lru_cache(maxsize=50_000)
def _read(path: str, stamp: tuple[int, ...]) -> tuple[SourceFile, frozenset[str]]:
    """The file, and the names that it makes handles to."""
    file = translate(Path(path))
    is_native = file.is_native and file.original.stem not in _CLASSES
    return SourceFile(path, stamp, is_native, file.try_lines), frozenset(name for _, name in handles(file.text))
