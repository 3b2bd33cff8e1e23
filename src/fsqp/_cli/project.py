"""The files that a script reaches, and the names in them that none of its files or variables explains."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fsqp._cli.script_folders import added_folders, windows_path
from fsqp._compat.mat_objects import variable_names
from fsqp._compat.names_used import Scope, Use, scopes
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import (
    Statement,
    code_tokens,
    first_word,
    function_names,
    is_script,
    literal_arguments,
    unquoted,
)
from fsqp._compat.tokens import Kind


class Unknown(NamedTuple):
    file: Path
    use: Use
    # Whether it might be a variable after all, from a `load` or an `eval` that cannot be followed.
    is_doubtful: bool


class Project:
    def __init__(self, script: Path) -> None:
        self.folders = [script.parent]
        self.texts: dict[Path, str] = {}
        self.scopes: dict[Path, list[Scope]] = {}
        # Each `load` of a file that is there.
        self.loads: list[tuple[Path, Statement, Path]] = []
        self._listings: dict[Path, dict[str, list[Path]]] = {}
        pending = {script}
        while pending:
            known = len(self.folders)
            for file in sorted(pending):
                self.texts[file] = read_source(file)[0]
                self.scopes[file] = scopes(self.texts[file])
                self.folders += [one for one in added_folders(file, script.parent) if one not in self.folders]
            # A folder that one file adds may hold what an earlier one names.
            stale = pending if known == len(self.folders) else self.texts
            pending = {other for file in stale for other in self._reached(file)} - self.texts.keys()
        for file, found in self.scopes.items():
            for scope in found:
                self._note_loads(file, scope)

    def unknown(self) -> Iterator[Unknown]:
        # A script has the variables of whatever calls it, and the other way round.
        shared = [scope for file, found in self.scopes.items() for scope in found if self._has_scripts(file, scope)]
        everywhere = {
            name
            for text in self.texts.values()
            for name in re.findall(r"(?:assign|eval)in *\([^,]*, *['\"](\w+)", text)
        }
        # Methods, and the functions of a script, can be called from other files.
        classes = [
            file for file, text in self.texts.items() if file.parent.name[:1] == "@" or first_word(text) != "function"
        ]
        everywhere |= {name for file in classes for name in function_names(self.texts[file])}
        for file, text in self.texts.items():
            # The code has an answer of its own for a name that it asks about.
            own = function_names(text) | set(re.findall(r"(?:exist|which) *\( *['\"](\w+)", text)) | everywhere
            for scope in self.scopes[file]:
                group = shared if any(scope is one for one in shared) else [scope]
                variables = {name for one in group for name in one.variables}
                for use in scope.uses:
                    first = use.name.partition(".")[0]
                    if not (first in own or first in variables or self._files_of(first, file)):
                        yield Unknown(file, use, not use.is_function and any(one.is_open for one in group))

    def _has_scripts(self, file: Path, scope: Scope) -> bool:
        if scope.is_script:
            return is_script(self.texts[file])
        called = (one for use in scope.uses if not use.is_called for one in self._files_of(use.name, file))
        return any(use.name == "run" for use in scope.uses) or any(
            is_script(self.texts.get(one, "function")) for one in called
        )

    def _reached(self, file: Path) -> Iterator[Path]:
        for scope in self.scopes[file]:
            names = {one.name for one in scope.uses if one.is_function or one.name.split(".")[0] not in scope.variables}
            for name in names:
                yield from self._files_of(name, file)
            for statement in scope.statements:
                if statement.tokens[0].text == "run" and (given := literal_arguments(statement.tokens)):
                    forms = (given[0], f"{given[0]}.m")
                    for script in filter(Path.is_file, (windows_path(self.folders[0], name) for name in forms)):
                        self.folders += {script.resolve().parent} - {*self.folders}
                        yield script.resolve()
        # A name in quotes may be passed on, and called elsewhere.
        for token in code_tokens(self.texts[file]):
            if token.kind is Kind.STRING and unquoted(token).isidentifier():
                yield from self._files_of(unquoted(token), file)

    def _files_of(self, name: str, caller: Path) -> list[Path]:
        """The file of a function, or all those of a class or a package."""
        first, _, rest = name.partition(".")
        near = [caller.parent] if caller.parent.name == "private" else [caller.parent / "private"]
        for folder in (*near, *self.folders):
            if files := self._listing(folder).get(first):
                return [file for file in files if not rest or file.stem in (first, *rest.split("."))] or files[:1]
        return []

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._listings:
            listing = self._listings[folder] = {}
            for entry in sorted(folder.glob("*")):
                if entry.name[0] in "+@":
                    listing.setdefault(entry.name[1:], []).extend(sorted(entry.rglob("*.[mM]")))
                elif entry.suffix in (".m", ".M") and entry.is_file():
                    listing.setdefault(entry.stem, []).append(entry)
        return self._listings[folder]

    def _note_loads(self, file: Path, scope: Scope) -> None:
        for statement in scope.statements:
            tokens = statement.tokens
            has_result = len(tokens) > 3 and tokens[1].text == "=" and tokens[2].text == "load"
            if tokens[0].text != "load" and not has_result:
                continue
            given = [one for one in literal_arguments(tokens[2 * has_result :]) or () if not one.startswith("-")]
            places = (windows_path(folder, given[0] + end) for folder in self.folders for end in (".mat", "") if given)
            if data := next(filter(Path.is_file, places), None):
                self.loads.append((file, statement, data))
            if not has_result:
                names = variable_names(data) if data else None
                scope.variables |= {*given[1:], *(names or ()), *([re.sub(r"\W", "_", data.stem)] if data else ())}
                # Octave's own formats, and the handles that `save` has packed, do not show their names here.
                scope.is_open |= "fsqp_packed" in names if names else not (data and _is_table(data))


def _is_table(data: Path) -> bool:
    """Plain numbers, which become one variable with the file's name."""
    with data.open("rb") as file:
        start = file.read(1000)
    return start.isascii() and b"\0" not in start and b"# name:" not in start and data.stem[:1].isalpha()
