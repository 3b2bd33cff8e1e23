"""Stand-ins for the files that Octave would not pick by itself, or could not read."""

import os
import tempfile
from collections.abc import Container, Mapping
from pathlib import Path

from fsqp._octave.folders import View, m_files
from fsqp._octave.sources import HANDLE, read_source


class Stage:
    """A private folder of stand-ins for the user's files, which are never changed.

    A stand-in is written as ``@name/name.m``. Octave takes that for a constructor, and only a constructor
    outranks a file in the current folder. A handle would still go to that file, so it becomes a call by name.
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
            self._write(private.parent / f"{name}.m", original, _by_name(text, texts))
            for helper in m_files(original.parent / "private").values():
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


def _by_name(text: str, names: Container[str]) -> str:
    return HANDLE.sub(lambda found: f"(@(varargin) {found[1]}(varargin{{:}}))" if found[1] in names else found[0], text)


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
