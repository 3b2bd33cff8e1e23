"""Rewritten copies of the files that Octave would not pick by itself, could not read, or would misread."""

import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from fsqp._compat.dialect import Translation, translate, with_matlabs_meaning
from fsqp._compat.folders import CLASS_NAMES, SourceFile, View, m_files, scan, subfolders, with_unreadable
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import Span, bound_names, code_tokens, edited, first_word, function_names, handles
from fsqp._compat.tokens import Kind


class Stage:
    """A private folder of copies of the user's files, which are never changed. There are two kinds.

    A folder on the path has a mirror just before it, with plain copies of those of its files that need one.

    In the current folder that would not do: only a constructor outranks a file there. So such a copy is written as
    ``@name/name.m``. A handle would still go to the original, and therefore becomes a call by name.

    All state is in files, since Octave starts a second Python to ask for copies as the user's code runs.
    """

    def __init__(self, home: Path) -> None:
        self._home = home
        self._folders: dict[object, Path] = {}
        # Counts the changes to mirrors that Octave may have read.
        self.revision = 0

    def open_to_questions(self, is_session: bool) -> None:
        """Tell fsqp_ask.m how to start that Python. In a session, files may be edited between one run and the next."""
        script = Path(__file__).with_name("questions.py")
        command = sys.executable, "-I", "-S", str(script), str(self._home), "session" if is_session else "script"
        (self._home / "code" / "python").write_bytes(b"\0".join(map(os.fsencode, command)))

    @property
    def overridden(self) -> frozenset[str]:
        """The names whose copies outrank the folder in which the run began."""
        file = self._home / "overridden"
        return frozenset(file.read_text().split() if file.exists() else ())

    @overridden.setter
    def overridden(self, names: frozenset[str]) -> None:
        (self._home / "overridden").write_text(" ".join(names))

    def path_for(self, view: View) -> list[Path]:
        """The folders to put on Octave's path. All mirrors are brought up to date."""
        self.overridden = view.overrides
        for folder in self.mirrored():
            self.mirror(folder)
        folders = [one for folder in view.folders for one in (self.mirror(folder), self._addable(folder)) if one]
        overrides = frozenset((name, view.files[name]) for name in view.overrides)
        if overrides and overrides not in self._folders:
            self._folders[overrides] = self.write(translations(dict(overrides)))
        return [self._folders[overrides], *folders] if overrides else folders

    def write(self, files: Mapping[str, Translation], root: Path | None = None, others: Iterable[str] = ()) -> Path:
        """A folder in which each name has its translation as a constructor. The ``others`` have one elsewhere."""
        root = root or Path(tempfile.mkdtemp(dir=self._home))
        copies = {*self.overridden, *files, *others}
        for name, file in files.items():
            *packages, last = name.split(".")
            folder = root.joinpath(*(f"+{package}" for package in packages), f"@{last}")
            self._write_folder(folder, {last: file}, file.original.parent, file.local, copies)
        _declare_classes(root, [name for name, file in files.items() if first_word(file.text) != "classdef"])
        return root

    def write_local(self, script: Translation, names: Iterable[str]) -> Path:
        """A folder with some of a script's own functions, for other files that call them by name."""
        root, files = Path(tempfile.mkdtemp(dir=self._home)), {name: script.local[name] for name in names}
        self._write_folder(root, files, script.original.parent, script.local, self.overridden)
        return root

    def for_visit(self, folder: Path) -> Path | None:
        """The copies for a folder to which the user's code has changed."""
        files = scan(folder)
        names = with_unreadable(files, self.overridden) & files.keys()
        return self.write(translations({name: files[name] for name in names})) if names else None

    def mirror(self, folder: Path, even_if_empty: bool = False) -> Path | None:
        root, overridden = self._mirror_of(folder), self.overridden
        groups = list(_mirrored(folder, Path(), overridden))
        if not (groups or even_if_empty or root.exists()):
            return None
        named = sorted(overridden & {name for _, files in groups for file in files.values() for name in file.handles})
        stamps = [(file.path, file.stamp) for _, files in groups for file in files.values()]
        signature, signed = repr((stamps, named)), root / "signature"
        if not signed.exists() or signed.read_text("utf-8") != signature:
            self.revision += signed.exists()
            shutil.rmtree(root, ignore_errors=True)
            root.mkdir()
            (root / "source").write_bytes(os.fsencode(folder))
            for place, files in groups:
                texts = translations(files)
                # A script needs a private folder of its own for its functions, and only a constructor outranks a class.
                apart = {
                    name: one for name, one in texts.items() if (one.local or name in CLASS_NAMES) and not place.name
                }
                plain = {name: one for name, one in texts.items() if name not in apart}
                self._write_folder(root / place, plain, folder / place, {}, overridden)
                if apart:
                    self.write(apart, root)
            signed.write_text(signature, "utf-8")
        return root

    def original(self, text: str) -> str:
        """``text`` with the user's own files in place of their copies."""
        table = self._home / "code" / "originals"
        entries = os.fsdecode(table.read_bytes()).split("\0") if table.exists() else []
        for copy, original in zip(entries[::2], entries[1::2], strict=False):
            text = text.replace(copy, original)
        return text

    def mirrored(self) -> list[Path]:
        """The folders that have a mirror."""
        return [Path(os.fsdecode(source.read_bytes())) for source in self._home.glob("mirror-*/source")]

    def _mirror_of(self, folder: Path) -> Path:
        return self._home / f"mirror-{hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]}"

    def _write_folder(
        self,
        folder: Path,
        files: Mapping[str, Translation],
        source: Path,
        local: Mapping[str, Translation],
        copies: Container[str],
    ) -> None:
        """With the private helpers of the folder ``source``, and the ``local`` functions as further ones."""
        private = folder / "private"
        private.mkdir(parents=True, exist_ok=True)
        helpers = translations(m_files(source / "private")) | dict(local)
        for compiled in (*(source / "private").glob("*.mex"), *(source / "private").glob("*.oct")):
            shutil.copyfile(compiled, private / compiled.name)
        # fsqp_original.m reads this table too.
        with (self._home / "code" / "originals").open("ab") as table:
            for place, group in ((folder, files), (private, helpers)):
                for name, file in group.items():
                    copy = place / f"{name}.m"
                    copy.write_text(_as_copy(file, copies, helpers), encoding="utf-8")
                    backdate(copy)
                    table.write(os.fsencode(f"{copy}\0{file.original}\0"))

    def _addable(self, folder: Path) -> Path:
        """addpath would split a name at the path separator, but it follows a link."""
        if os.pathsep not in str(folder):
            return folder
        if folder not in self._folders:
            self._folders[folder] = Path(tempfile.mkdtemp(dir=self._home)) / "link"
            self._folders[folder].symlink_to(folder)
        return self._folders[folder]


def translations(files: Mapping[str, SourceFile]) -> dict[str, Translation]:
    return {name: translate(Path(file.path)) for name, file in files.items()}


def out_of_reach(folder: Path) -> Iterator[tuple[Path, int, str]]:
    """The methods that Octave will misread if this is the current folder, where nothing outranks them."""
    for package in subfolders(folder, "+"):
        yield from out_of_reach(package)
    for file in (file for one in subfolders(folder, "@") for file in m_files(one).values() if not file.is_native):
        text = read_source(Path(file.path))[0]
        lines = zip(text.split("\n"), with_matlabs_meaning(text).split("\n"), strict=True)
        if line := next((k for k, (old, new) in enumerate(lines, 1) if old != new), 0):
            remedy = "Move the class to another folder, and add that to the path"
            yield Path(file.path), line, f"a class in the current folder keeps Octave's meaning of this line. {remedy}"


def octave_text(text: str | Path) -> str:
    """An Octave expression for this text that is made of numbers, so no character in it can act as code."""
    return f"char([{' '.join(map(str, os.fsencode(text)))}])"


def backdate(file: Path) -> None:
    """Octave 10 takes a file that it read in the second of its writing for edited, and so forgets its persistents."""
    os.utime(file, (earlier := time.time() - 2, earlier))


def _mirrored(top: Path, place: Path, overridden: frozenset[str]) -> Iterator[tuple[Path, dict[str, SourceFile]]]:
    """The files that need a copy, in a folder and in those of its packages and classes."""
    folder = top / place
    files = {name: file for name, file in scan(folder).items() if "." not in name}
    needy = {
        name: file
        for name, file in files.items()
        if not file.is_native or file.handles & overridden or name in CLASS_NAMES
    }
    if needy:
        # A class stays together, and so do files that share the persistent variables of their helpers.
        yield place, files if place.name[:1] == "@" or any(file.has_helpers for file in needy.values()) else needy
    for below in (*subfolders(folder, "+"), *subfolders(folder, "@")):
        yield from _mirrored(top, place / below.name, overridden)


def _declare_classes(root: Path, names: Sequence[str]) -> None:
    """Have Octave load an empty class for each name when ``root`` is put on its path.

    It takes the subfunctions, private and anonymous functions of ``@name/name.m`` for members of a class. Whenever they
    use an object such as a containers.Map, it looks that class up, and fails if there is none.
    """
    (root / "private").mkdir(exist_ok=True)
    names = [
        name for name in (name.rpartition(".")[2] for name in names) if not (root / "private" / f"{name}.m").exists()
    ]
    for name in names:
        (root / "private" / f"{name}.m").write_text(f"classdef {name}\nend\n")
    # A name such as `do` is a keyword, which must not spoil the other lines.
    (root / "PKG_ADD").write_text("".join(f"builtin('eval', 'fsqp_keep_class(@{name});', '');\n" for name in names))


def _as_copy(file: Translation, copies: Container[str], helpers: Container[str]) -> str:
    """Its handles reach the copies, and code that finds its data by ``mfilename`` finds the user's folder."""
    text = file.text
    named = [(span, name) for span, name in handles(text) if name in copies and name not in helpers]
    local = function_names(text) - {file.original.stem} if named else set()
    edits = [(span, f"fsqp_by_name('{name}')") for span, name in named if name not in local]
    if "mfilename" in text and "mfilename" not in bound_names(text):
        tokens = code_tokens(text)
        for k, token in enumerate(tokens):
            if token.kind is Kind.NAME and token.text == "mfilename" and tokens[k - 1].text != "@":
                call, after = (
                    f"fsqp_mfilename({octave_text(file.original)}",
                    [one.text for one in tokens[k + 1 : k + 3]],
                )
                if after[:1] == ["("]:
                    edits.append((Span(token.start, tokens[k + 1].end), call + ", " * (after != ["(", ")"])))
                else:
                    edits.append((Span(token.start, token.end), call + ")"))
    return edited(text, edits)
