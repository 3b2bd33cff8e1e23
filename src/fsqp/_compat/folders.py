"""Which file each function name must mean in Octave."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fsqp._compat.dialect import translate
from fsqp._compat.octave_syntax import chosen_dialect

_NAME = re.compile(r"[A-Za-z_]\w*\.[mM]", re.ASCII)
_HANDLE = re.compile(r"@ *([A-Za-z]\w*)")
# The packages that we load have classes of these names, and only a copy outranks a class.
CLASS_NAMES = ("cvpartition", "frd", "iddata", "lti", "ss", "tf", "tfpoly")


class SourceFile(NamedTuple):
    path: str
    # Changes whenever the file, or a private helper beside it, does.
    stamp: tuple[int, ...]
    # Whether Octave can read it, and its private helpers, as they stand.
    is_native: bool
    # The names to which it, or a helper, may make handles.
    handles: frozenset[str]
    has_helpers: bool = False


@dataclass(frozen=True)
class View:
    """What Octave must see during a call."""

    cwd: Path
    folders: tuple[Path, ...]
    files: Mapping[str, SourceFile]
    # The files whose copies must outrank the current folder.
    overrides: frozenset[str]


def scan(folder: Path) -> dict[str, SourceFile]:
    """The functions of a folder, with those of its packages under names such as ``package.name``."""
    helpers = m_files(folder / "private").values()
    stamp = tuple(number for helper in helpers for number in helper.stamp)
    is_native = all(helper.is_native for helper in helpers)
    handles = frozenset(name for helper in helpers for name in helper.handles)
    files = {
        name: SourceFile(
            file.path, file.stamp + stamp, file.is_native and is_native, file.handles | handles, bool(helpers)
        )
        for name, file in m_files(folder).items()
    }
    for package in subfolders(folder, "+"):
        files |= {f"{package.name[1:]}.{name}": file for name, file in scan(package).items()}
    return files


def view_of(cwd: Path, folders: Iterable[Path], first: Path | None = None) -> View:
    """Names resolve in ``first``, then as in MATLAB: in the current folder, then in ``folders``."""
    folders = tuple(folder for folder in dict.fromkeys(folders) if folder != cwd)
    scans = {folder: scan(folder) for folder in reversed((cwd, *folders))}
    usual = {name: file for found in scans.values() for name, file in found.items()}
    files = usual | ((scans.get(first) or scan(first)) if first else {})
    overrides = {name for name, file in files.items() if file != usual.get(name) or name in CLASS_NAMES}
    return View(cwd, folders, files, frozenset(with_unreadable(scans[cwd], overrides)))


def with_unreadable(files: Mapping[str, SourceFile], overrides: Iterable[str]) -> set[str]:
    """``overrides``, the files that need rewriting, the files with a handle to any of these, and so on."""
    names = {*overrides, *(name for name, file in files.items() if not file.is_native)}
    while makers := {name for name, file in files.items() if file.handles & names} - names:
        names |= makers
    return names


def subfolders(folder: Path, mark: str) -> list[Path]:
    """Those of packages, with the mark +, or of classes, with @."""
    return [Path(one.path) for one in _entries(folder) if one.name[0] == mark and one.name[1:].isidentifier()]


def m_files(folder: Path) -> dict[str, SourceFile]:
    files = {}
    for entry in (entry for entry in _entries(folder) if _NAME.fullmatch(entry.name)):
        try:
            status = entry.stat()
            stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
            files[entry.name[:-2]] = _read(entry.path, stamp, chosen_dialect())
        except OSError:
            # An unreadable file matters only if it is called, and then Octave reports it.
            continue
    return files


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        return sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError:
        return []


@lru_cache(maxsize=50_000)
def _read(path: str, stamp: tuple[int, ...], dialect: str) -> SourceFile:
    file = translate(Path(path))
    return SourceFile(path, stamp, file.is_native, frozenset(_HANDLE.findall(file.text)))
