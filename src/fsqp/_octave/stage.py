"""Stand-ins for the files that Octave would not pick by itself, or could not read."""

import os
import re
import tempfile
from collections.abc import Container, Iterable, Mapping
from pathlib import Path

from fsqp._octave.dialect import Translation, translate
from fsqp._octave.folders import View, m_files
from fsqp._octave.sources import HANDLE

_RUN = re.compile(r"""((?:^|[;,])[ \t]*)run(?: *\( *['"](\w+)(?:\.m)?['"] *\)| +(\w+)(?:\.m)?(?= *[;,%\n]))""", re.M)


class Stage:
    """A private folder of stand-ins for the user's files, which are never changed.

    A stand-in is written as ``@name/name.m``. Octave takes that for a constructor, and only a constructor
    outranks a file in the current folder. A handle or `run` would still go to that file, so it becomes a call by name.
    """

    def __init__(self, home: Path) -> None:
        self._home = home
        self._folders: dict[object, Path] = {}
        self._originals: dict[str, str] = {}

    def path_for(self, view: View) -> list[Path]:
        """The folders to put on Octave's path."""
        folders = [self._addable(folder) for folder in view.folders]
        overrides = frozenset((name, view.files[name]) for name in view.overrides)
        if overrides and overrides not in self._folders:
            self._folders[overrides] = self.write({name: translate(Path(file.path)) for name, file in overrides})
        return [self._folders[overrides], *folders] if overrides else folders

    def write(self, files: Mapping[str, Translation]) -> Path:
        """A folder in which each name has its translation, and believes itself to be the original."""
        root = Path(tempfile.mkdtemp(dir=self._home))
        for name, file in files.items():
            self._write_folder(root / f"@{name}", {name: file}, file, files)
        return root

    def write_local(self, script: Translation, names: Iterable[str], stand_ins: Container[str]) -> Path:
        """A folder with some of a script's own functions, for other files that call them by name."""
        root = Path(tempfile.mkdtemp(dir=self._home))
        self._write_folder(root, {name: script.local[name] for name in names}, script, stand_ins)
        return root

    def original(self, text: str) -> str:
        """``text`` with the user's own files in place of their stand-ins."""
        for stand_in, original in self._originals.items():
            text = text.replace(stand_in, original)
        return text

    def _write_folder(
        self, folder: Path, files: Mapping[str, Translation], owner: Translation, stand_ins: Container[str]
    ) -> None:
        private = folder / "private"
        private.mkdir(parents=True)
        helpers = {
            name: translate(Path(file.path)) for name, file in m_files(owner.original.parent / "private").items()
        }
        helpers |= owner.local
        for place, group in ((folder, files), (private, helpers)):
            for name, file in group.items():
                stand_in = place / f"{name}.m"
                stand_in.write_text(_by_name(file.text, stand_ins, helpers), encoding="utf-8")
                self._originals[str(stand_in)] = str(file.original)
        (private / "mfilename.m").write_text(_mfilename(owner.original))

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


def _by_name(text: str, stand_ins: Container[str], helpers: Container[str]) -> str:
    def handle(found: re.Match[str]) -> str:
        is_stand_in = found[1] in stand_ins and found[1] not in helpers
        return f"(@(varargin) {found[1]}(varargin{{:}}))" if is_stand_in else found[0]

    def run(found: re.Match[str]) -> str:
        name = found[2] or found[3]
        return found[1] + name if name in stand_ins else found[0]

    return _RUN.sub(run, HANDLE.sub(handle, text))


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
