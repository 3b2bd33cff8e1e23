"""One call of any ``.m`` function, with any arguments and results."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fsqp._compat.folders import view_of
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import is_script
from fsqp._functions.mistakes import warn_of_flat_global
from fsqp._functions.names import MFile, added_folders, resolve
from fsqp._octave.errors import UNDEFINED, OctaveError
from fsqp._octave.main_session import main
from fsqp._octave.values import from_mat, in_order, to_mat

_NAME = re.compile(r"[A-Za-z]\w*(\.[A-Za-z]\w*)*", re.ASCII)
_TOO_FEW = re.compile("called with too many outputs|undefined in return list")


def call_once(given: Any, arguments: Sequence[Any], count: int, squeeze: bool) -> list[Any]:
    name, folder = _function(given)
    view = view_of(Path.cwd(), added_folders() + ([folder] if folder else []), folder)
    if name in view.files and is_script(read_source(Path(view.files[name].path))[0]):
        raise TypeError(f"call: {view.files[name].path} is a script. fsqp.octave.run({name!r}) runs it")
    session, flat = main.get(), main.flat_globals()
    # A file with no variable is no MAT file to Octave.
    with session.scratch_file(to_mat(in_order(arguments) | {"z": 0})) as file:
        handle = f"@{name}" if name in view.overrides else name
        try:
            culprits = session.ask(view, ["call", handle, count, str(file), " ".join(flat)])[1]
        except OctaveError as error:
            _add_advice(error, name, count)
            raise
        results = from_mat(file.read_bytes(), squeeze) if count else {}
    for number in culprits.tolist():
        warn_of_flat_global(name, flat[int(number) - 1])
    return [results[f"v{k + 1}"] for k in range(count)]


def _add_advice(error: OctaveError, name: str, count: int) -> None:
    """For an error in the call itself. One that has more lines names its cause, or a place inside the function."""
    text = str(error)
    if "\n" in text:
        return
    if (undefined := UNDEFINED.match(text)) and undefined[1] == name:
        error.add_note(f"There is no {name}.m in the current folder or on the path. fsqp.addpath adds a folder.")
    elif count and _TOO_FEW.search(text):
        error.add_note(f"{name} gives fewer results than nout={count} asks for.")


def _function(given: Any) -> tuple[str, Path | None]:
    """Its name, and its folder if that was given. A bare name is left to Octave, so it may be one of Octave's own."""
    if not isinstance(given, str | os.PathLike):
        raise TypeError(f"call: name must be the name of an .m function, not {type(given).__name__}")
    text = os.fspath(given)
    if _NAME.fullmatch(text) and not text.endswith((".m", ".M", ".py")):
        return text, None
    path = Path(text)
    if path.suffix not in ("", ".m", ".M") or not path.stem.isidentifier():
        raise ValueError(f"call: {text!r} is not the name of an .m function. Give 'name' or 'folder/name.m'")
    found = resolve(text if path.suffix else f"{text}.m", "call", None)
    assert isinstance(found, MFile)
    return path.stem, found.path.parent if found.by_path else None
