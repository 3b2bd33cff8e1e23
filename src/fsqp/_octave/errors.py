"""The error that comes from Octave."""

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from fsqp._compat.missing import absent, misplaced
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import statements
from fsqp._compat.typography import foreign_character

UNDEFINED = re.compile(r"(?:'(?=\w+' undefined)|feval: function '|invalid function handle, unable to find.* @)(\w+).*")
_PARSE_ERROR = re.compile(r" near line (\d+)(?:, column \d+)? (?:of|in) file '?(.+?)'?$", re.MULTILINE)
_NOISE = re.compile(r" near line -1,? column -1|\s*Please read <https://\S+/missing\.html>.*", re.DOTALL)


class OctaveError(RuntimeError):
    """An ``.m`` file failed, or Octave is missing or has ended. ``identifier`` is Octave's own, or ''."""

    __module__ = "fsqp.octave"
    identifier = ""


def unavailable(text: str) -> OctaveError:
    """There is no Octave to be had, which no other point would cure."""
    error = OctaveError(text)
    # As `never_forgiven` does. The command imports this module, and should not wait for NumPy.
    vars(error)["_fsqp_own"] = True
    return error


def describe(
    message: str, frames: Sequence[tuple[str, int]], ours: Sequence[Path], folders: Sequence[Path], addpath: str
) -> str:
    """An error's message, its likely cause, and where it happened in files outside the folders ``ours``.

    A missing function is sought in ``folders``, the current one first. ``addpath`` is the user's way to add another.
    """
    # Octave has no line for a call that failed before it began, and gives that of an anonymous function twice.
    places = [
        f"  in {file} at line {line}"
        for (file, line), _ in groupby(frames)
        if file and line > 0 and not any(Path(file).is_relative_to(folder) for folder in ours)
    ]
    causes = _causes(message)
    if undefined := UNDEFINED.match(message):
        near = [Path(file).parent for file, _ in frames[:1] if file]
        if cause := misplaced(undefined[1], [*folders, *near], addpath) or absent(undefined[1]):
            message, causes = undefined[0], [f"fsqp: {cause}"]
    return "\n".join([_NOISE.sub("", message).rstrip(), *causes, *places])


def _causes(message: str) -> list[str]:
    """What lies behind a parse error, of which Octave says no more than "syntax error"."""
    found = _PARSE_ERROR.search(message)
    if not (found and Path(found[2]).is_file()):
        return []
    text, line = read_source(Path(found[2]))[0], int(found[1])
    if character := foreign_character(text, line):
        return [f"fsqp: that line has the character {character}, which is allowed only in strings and comments"]
    declarations = (one.span.start for one in statements(text) if "arguments" in one.blocks)
    if any(text.count("\n", 0, start) + 1 == line for start in declarations):
        return ["fsqp: Octave does not carry out `arguments` blocks. Take varargin, and read it with inputParser"]
    return []
