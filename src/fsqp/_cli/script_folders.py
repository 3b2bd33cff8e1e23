"""The folders that a script puts on the path, as far as its text tells."""

from collections.abc import Sequence
from pathlib import Path

from fsqp._compat.missing import folders_below
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import arguments, literal_arguments, statements, unquoted
from fsqp._compat.tokens import Kind, Token


def added_folders(script: Path) -> set[Path]:
    calls = (tokens for tokens, _ in statements(read_source(script)[0]) if tokens[0].text == "addpath")
    return {folder for call in calls for folder in folders_in(call, script.parent) or ()}


def folders_in(call: Sequence[Token], here: Path) -> list[Path] | None:
    """The folders of one ``addpath`` statement. None if they are known only as it runs."""
    if (names := literal_arguments(call)) is not None:
        return [(here / name).resolve() for name in names if not name.startswith("-")]
    folders: list[Path] = []
    for argument in arguments(call, 1):
        is_tree = argument[0].text == "genpath"
        if (folder := _path(argument[2:-1] if is_tree else argument, here)) is None:
            return None
        folders += folders_below(folder.resolve()) if is_tree else [folder.resolve()]
    return folders


def _path(expression: Sequence[Token], here: Path) -> Path | None:
    """The value of a string, of ``pwd``, or of a ``fullfile`` of those."""
    code = "".join(token.text for token in expression)
    if code in ("pwd", "pwd()", "fileparts(mfilename('fullpath'))", 'fileparts(mfilename("fullpath"))'):
        return here
    if len(expression) == 1 and expression[0].kind is Kind.STRING:
        return here / unquoted(expression[0])
    if code.startswith("fullfile(") and (parts := arguments(expression, 1)):
        first = _path(parts[0], here)
        if first and all(len(part) == 1 and part[0].kind is Kind.STRING for part in parts[1:]):
            return first.joinpath(*(unquoted(part[0]).lstrip("/") for part in parts[1:]))
    return None
