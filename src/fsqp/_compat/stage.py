"""Rewritten copies of the files that Octave would not pick by itself, or could not read."""

import os
import tempfile
import time
from collections.abc import Container, Iterable, Mapping, Sequence
from pathlib import Path

from fsqp._compat.dialect import Translation, translate
from fsqp._compat.folders import SourceFile, View, m_files
from fsqp._compat.syntax import edited, first_word, handles, literal_arguments, statements


class Stage:
    """A private folder of copies of the user's files, which are never changed.

    A copy is written as ``@name/name.m``. Octave takes that for a constructor, and only a constructor
    outranks a file in the current folder. A handle or `run` would still go to that file, so it becomes a call by name.
    """

    def __init__(self, home: Path) -> None:
        self._home = home
        self._folders: dict[object, Path] = {}
        self._originals: dict[str, str] = {}
        self._try_lines: dict[str, tuple[int, ...]] = {}

    def path_for(self, view: View) -> list[Path]:
        """The folders to put on Octave's path."""
        self.note_try_lines(view.files.values())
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
        _declare_classes(root, [name for name, file in files.items() if first_word(file.text) != "classdef"])
        return root

    def write_local(self, script: Translation, names: Iterable[str], copies: Container[str]) -> Path:
        """A folder with some of a script's own functions, for other files that call them by name."""
        root = Path(tempfile.mkdtemp(dir=self._home))
        self._write_folder(root, {name: script.local[name] for name in names}, script, copies)
        return root

    def note_try_lines(self, files: Iterable[SourceFile]) -> None:
        """List for fsqp_plot_failed.m where each file catches errors, which Octave cannot tell as it runs."""
        for file in files:
            self._note(file.path, file.try_lines)

    def _note(self, path: str, lines: tuple[int, ...]) -> None:
        if lines != self._try_lines.get(path, ()):
            self._try_lines[path] = lines
            # Of two entries for one file, the later counts.
            with (self._home / "code" / "try_lines").open("ab") as table:
                table.write(os.fsencode(f"{path}\0{' '.join(map(str, lines))}\0"))

    def original(self, text: str) -> str:
        """``text`` with the user's own files in place of their copies."""
        for copy, original in self._originals.items():
            text = text.replace(copy, original)
        return text

    def _write_folder(
        self, folder: Path, files: Mapping[str, Translation], owner: Translation, copies: Container[str]
    ) -> None:
        private = folder / "private"
        private.mkdir(parents=True)
        helpers = {
            name: translate(Path(file.path)) for name, file in m_files(owner.original.parent / "private").items()
        }
        helpers |= owner.local
        for place, group in ((folder, files), (private, helpers)):
            for name, file in group.items():
                copy = place / f"{name}.m"
                copy.write_text(_by_name(file.text, copies, helpers), encoding="utf-8")
                backdate(copy)
                self._originals[str(copy)] = str(file.original)
                self._note(str(copy), file.try_lines)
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


def backdate(file: Path) -> None:
    """Octave 10 takes a file that it read in the second of its writing for edited, and so forgets its persistents."""
    os.utime(file, (earlier := time.time() - 2, earlier))


def _declare_classes(root: Path, names: Sequence[str]) -> None:
    """Have Octave load an empty class for each name when ``root`` is put on its path.

    It takes the subfunctions, private and anonymous functions of ``@name/name.m`` for members of a class. Whenever they
    use an object such as a containers.Map, it looks that class up, and fails if there is none.
    """
    (root / "private").mkdir()
    for name in names:
        (root / "private" / f"{name}.m").write_text(f"classdef {name}\nend\n")
    # A name such as `do` is a keyword, which must not spoil the other lines.
    (root / "PKG_ADD").write_text("".join(f"builtin('eval', 'fsqp_keep_class(@{name});', '');\n" for name in names))


def _by_name(text: str, copies: Container[str], helpers: Container[str]) -> str:
    edits = [
        (span, f"(@(varargin) {name}(varargin{{:}}))")
        for span, name in handles(text)
        if name in copies and name not in helpers
    ]
    for statement in statements(text):
        given = literal_arguments(statement.tokens) if statement.tokens[0].text == "run" else None
        if given and (name := given[0].removesuffix(".m")) in copies:
            edits.append((statement.span, name + " ...\n" * text.count("\n", *statement.span)))
    return edited(text, edits)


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
