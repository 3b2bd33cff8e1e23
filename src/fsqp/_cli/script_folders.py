"""The folders that a file puts on the path, as far as its text tells."""

import os
from collections.abc import Sequence
from pathlib import Path

from fsqp._compat.missing import folders_below
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import arguments, literal_arguments, statements, unquoted
from fsqp._compat.tokens import Kind, Token

_OWN_FOLDER = ("fileparts(mfilename('fullpath'))", 'fileparts(mfilename("fullpath"))')


def added_folders(file: Path, cwd: Path) -> list[Path]:
    """With those that it changes to. For one that is known only as it runs, all that it may be."""
    folders: list[Path] = []
    text = read_source(file)[0]
    for tokens, _ in statements(text):
        if tokens[0].text not in ("addpath", "path", "cd", "chdir") or (tokens[1:] and tokens[1].text == "="):
            continue
        if (names := literal_arguments(tokens)) is not None:
            folders += [windows_path(cwd, one) for name in names for one in name.split(";") if not one.startswith("-")]
            continue
        for argument in arguments(tokens, 1):
            is_tree = argument[0].text == "genpath"
            if folder := _value(argument[2:-1] if is_tree else argument, cwd, file.parent):
                folders += folders_below(folder) if is_tree else [folder]
            elif argument[0].text != "path":
                folders += _guesses(text, cwd, file.parent)
    return [folder for folder in dict.fromkeys(one.resolve() for one in folders) if os.path.isdir(folder)]


def windows_path(folder: Path, name: str) -> Path:
    """As fsqp_path.m: a backslash parts folders, and case does not matter."""
    path = folder
    for part in Path(os.path.expanduser(name.replace("\\", "/"))).parts:
        if not os.path.exists(path / part) and os.path.isdir(path) and os.access(path, os.R_OK):
            part = next((one for one in os.listdir(path) if one.lower() == part.lower()), part)
        path /= part
    return path


def _value(expression: Sequence[Token], cwd: Path, own: Path) -> Path | None:
    """The value of a string, of ``pwd``, or of a ``fullfile`` of those."""
    code = "".join(token.text for token in expression)
    if code in ("pwd", "pwd()", *_OWN_FOLDER):
        return own if code in _OWN_FOLDER else cwd
    if len(expression) == 1 and expression[0].kind is Kind.STRING:
        return windows_path(cwd, unquoted(expression[0]))
    if code.startswith("fullfile(") and (parts := arguments(expression, 1)):
        first = _value(parts[0], cwd, own)
        if first and all(len(part) == 1 and part[0].kind is Kind.STRING for part in parts[1:]):
            return windows_path(first, "/".join(unquoted(part[0]) for part in parts[1:]).lstrip("/\\"))
    return None


def _guesses(text: str, cwd: Path, own: Path) -> list[Path]:
    """Every folder below the file's, and below those that any of its strings names, from here or from one level up."""
    strings = {unquoted(token) for tokens, _ in statements(text) for token in tokens if token.kind is Kind.STRING}
    names = [name for one in strings if one.strip("./\\ ") and len(one) < 200 for name in (one, one.lstrip("/\\"))]
    roots = [own, *(windows_path(base, name) for base in {cwd, own, own.parent} for name in sorted(names))]
    return [folder for root in dict.fromkeys(roots) for folder in folders_below(root)]
