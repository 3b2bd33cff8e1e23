"""Which file each function name must mean in Octave, and how to make it so."""

import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fsqp._octave.sources import read_source

_NAME = re.compile(r"[A-Za-z_]\w*\.m", re.ASCII)


class SourceFile(NamedTuple):
    path: str
    # Changes whenever the file, or a private helper beside it, does.
    stamp: tuple[int, ...]
    # Whether Octave can read it, and its private helpers, as they stand.
    is_native: bool


@dataclass(frozen=True)
class View:
    """What Octave must see during a call."""

    cwd: Path
    folders: tuple[Path, ...]
    files: Mapping[str, SourceFile]
    # The files that Octave would not pick by itself, or could not read.
    overrides: frozenset[str]


def scan(folder: Path) -> dict[str, SourceFile]:
    helpers = _files(folder / "private").values()
    stamp = tuple(number for helper in helpers for number in helper.stamp)
    is_native = all(helper.is_native for helper in helpers)
    return {
        name: SourceFile(file.path, file.stamp + stamp, file.is_native and is_native)
        for name, file in _files(folder).items()
    }


def view_of(cwd: Path, folders: Iterable[Path], first: Path | None = None) -> View:
    """Names resolve in ``first``, then as in MATLAB: in the current folder, then in ``folders``."""
    folders = tuple(folder for folder in dict.fromkeys(folders) if folder != cwd)
    usual: dict[str, SourceFile] = {}
    for folder in reversed((cwd, *folders)):
        usual |= scan(folder)
    files = usual | (scan(first) if first else {})
    overrides = frozenset(name for name, file in files.items() if file != usual.get(name) or not file.is_native)
    return View(cwd, folders, files, overrides)


def _files(folder: Path) -> dict[str, SourceFile]:
    files = {}
    try:
        entries = sorted((entry for entry in os.scandir(folder) if _NAME.fullmatch(entry.name)), key=lambda e: e.name)
    except OSError:
        return {}
    for entry in entries:
        try:
            status = entry.stat()
            stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
            files[entry.name[:-2]] = SourceFile(entry.path, stamp, _is_native(entry.path, stamp))
        except OSError:
            # An unreadable file matters only if it is called, and then Octave reports it.
            continue
    return files


@lru_cache(maxsize=50_000)
def _is_native(path: str, stamp: tuple[int, ...]) -> bool:
    return read_source(Path(path))[1]


class Stage:
    """A private folder of stand-ins for the user's files, which are never changed.

    A stand-in is written as ``@name/name.m``. Octave takes that for a constructor, and only a constructor
    outranks a file in the current folder.
    """

    def __init__(self, home: Path) -> None:
        self._home = home
        self._folders: dict[object, Path] = {}
        self.originals: dict[str, str] = {}

    def path_for(self, view: View) -> list[Path]:
        """The folders to put on Octave's path."""
        folders = [self._addable(folder) for folder in view.folders]
        overrides = frozenset((name, view.files[name]) for name in view.overrides)
        if overrides and overrides not in self._folders:
            texts = {name: (Path(file.path), read_source(Path(file.path))[0]) for name, file in overrides}
            self._folders[overrides] = self.write(texts)
        return [self._folders[overrides], *folders] if overrides else folders

    def write(self, texts: Mapping[str, tuple[Path, str]]) -> Path:
        """A folder in which each name has this text, and believes itself to be this file."""
        root = Path(tempfile.mkdtemp(dir=self._home))
        for name, (original, text) in texts.items():
            private = root / f"@{name}" / "private"
            private.mkdir(parents=True)
            self._write(private.parent / f"{name}.m", original, text)
            for helper in _files(original.parent / "private").values():
                self._write(private / Path(helper.path).name, Path(helper.path), read_source(Path(helper.path))[0])
            (private / "mfilename.m").write_text(_mfilename(original))
        return root

    def original(self, text: str) -> str:
        """``text`` with the user's own files in place of their stand-ins."""
        for stand_in, original in self.originals.items():
            text = text.replace(stand_in, original)
        return text

    def _write(self, stand_in: Path, original: Path, text: str) -> None:
        stand_in.write_text(text, encoding="utf-8")
        self.originals[str(stand_in)] = str(original)

    def _addable(self, folder: Path) -> Path:
        """addpath would split a name at the path separator, but it follows a link."""
        if os.pathsep not in str(folder):
            return folder
        if folder not in self._folders:
            self._folders[folder] = Path(tempfile.mkdtemp(dir=self._home)) / "link"
            self._folders[folder].symlink_to(folder)
        return self._folders[folder]


def octave_text(text: str | Path) -> str:
    """An Octave expression for this text that is made of numbers, so no character in it can act as code."""
    return f"char([{' '.join(map(str, os.fsencode(text)))}])"


def _mfilename(original: Path) -> str:
    """Code that finds its data by ``mfilename`` must find the user's folder."""
    return (
        "function name = mfilename(part = '')\n"
        f"  names = struct('fullpath', {octave_text(original.with_suffix(''))}, "
        f"'fullpathext', {octave_text(original)});\n"
        f"  name = {octave_text(original.stem)};\n"
        "  if isfield(names, part), name = names.(part); end\n"
        "end\n"
    )
