"""The error that comes from Octave."""

import re
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

_NOISE = re.compile(r" near line -1,? column -1|\s*Please read <https://\S+/missing\.html>.*", re.DOTALL)


class OctaveError(RuntimeError):
    """An ``.m`` file failed, or Octave is missing or has ended. ``identifier`` is Octave's own, or ''."""

    __module__ = "fsqp.octave"
    identifier = ""


def describe(message: str, frames: Iterable[tuple[str, int]], ours: Iterable[Path]) -> str:
    """An error's message, and where it happened in files outside the folders ``ours``."""
    folders = list(ours)
    # Octave has no line for a call that failed before it began, and gives that of an anonymous function twice.
    places = [
        f"  in {file} at line {line}"
        for (file, line), _ in groupby(frames)
        if file and line > 0 and not any(Path(file).is_relative_to(folder) for folder in folders)
    ]
    return "\n".join([_NOISE.sub("", message).rstrip(), *places])
