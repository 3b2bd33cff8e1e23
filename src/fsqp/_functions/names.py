"""From a string to a function. A string is only ever a name or a path, never code."""

import contextlib
import importlib
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from fsqp._functions.python_files import load_module

_folders: list[Path] = []


@dataclass(frozen=True)
class MFile:
    path: Path
    # Named with its folder, and not found by a search. Its neighbours then outrank the current folder.
    by_path: bool


Resolved = Callable[..., Any] | MFile
FunctionOrName = Callable[..., Any] | str | os.PathLike[str]


def addpath(*folders: str | os.PathLike[str]) -> None:
    """Put folders at the front of the list in which function names are sought, as MATLAB does.

    The current folder always comes first. ``.m`` functions can also call the other ``.m`` files there.
    """
    added = [Path(folder).expanduser().resolve() for folder in folders]
    for folder in added:
        if not folder.is_dir():
            raise NotADirectoryError(f"addpath: {folder} is not a folder")
    _folders[:] = dict.fromkeys(added + _folders)


def added_folders() -> list[Path]:
    return list(_folders)


def which(name: str | os.PathLike[str]) -> str:
    """Tell what ``name`` would resolve to in a call made from here.

    Returns the path of an ``.m`` file, or ``'file:function'`` for a Python function (``'module:function'``
    if it has no file). Raises ValueError, saying where it looked, if there is no such function.
    """
    found = resolve(name, "which", sys._getframe(1))
    if found is None:
        raise ValueError("which: the name is empty")
    if isinstance(found, MFile):
        return str(found.path)
    code = getattr(found, "__code__", None)
    place = code.co_filename if code else getattr(found, "__module__", None) or type(found).__module__
    return f"{place}:{getattr(found, '__name__', type(found).__name__)}"


def resolve(given: Any, label: str, caller: FrameType | None) -> Resolved | None:
    """The function that ``given`` stands for, or None if it is empty."""
    if callable(given):
        return given
    if isinstance(given, np.ndarray) and given.dtype.kind == "U" and given.size == 1:
        given = given.item()
    if given is None or (isinstance(given, np.ndarray | list) and not np.size(given)):
        return None
    if not isinstance(given, str | os.PathLike):
        raise TypeError(f"{label} must be a function or the name of one, not {type(given).__name__}")
    text = os.fspath(given).strip()
    if not text:
        return None
    source, colon, attribute = text.rpartition(":")
    if colon and attribute.isidentifier():
        return _from_source(source, attribute, label)
    path = Path(text).expanduser()
    if path.suffix not in ("", ".m", ".M", ".py") or not (path.stem.isidentifier()):
        raise ValueError(
            f"{label}: {text!r} is not the name of a function. "
            "Give 'name', 'folder/name.m', 'folder/file.py:name' or 'package.module:name'. "
            "For an expression, pass a lambda"
        )
    by_path = path.name != text
    if by_path or path.suffix or caller is None:
        return _from_folders(path, by_path, label, None)
    for scope in (caller.f_locals, caller.f_globals):
        if callable(scope.get(text)):
            return scope[text]
    scopes = caller.f_globals | dict(caller.f_locals)
    return _from_folders(path, by_path, label, [name for name, value in scopes.items() if callable(value)])


def _from_folders(path: Path, by_path: bool, label: str, callers_functions: list[str] | None) -> Resolved:
    folders = [path.parent.absolute()] if by_path else [Path.cwd(), *_folders]
    files = [path.stem + ending for ending in ([path.suffix] if path.suffix else [".py", ".m"])]
    for folder in folders:
        # Old Windows programs wrote the suffix in capitals.
        for file in (*files, *(file[:-1] + "M" for file in files if file.endswith(".m"))):
            if (found := folder / file).is_file():
                if found.suffix != ".py":
                    return MFile(folder.resolve() / file, by_path)
                return _attribute(load_module(found), path.stem, label)
    sought = "" if callers_functions is None else "among the caller's functions, and "
    sought += f"for {' or '.join(files)} in {', '.join(map(str, folders))}"
    remedy = _remedy(path.stem, files, folders, callers_functions or [])
    raise ValueError(f"{label}: no function {str(path)!r} was found. Looked {sought}. {remedy}")


def _remedy(name: str, files: list[str], folders: list[Path], functions: list[str]) -> str:
    if name.lower() in ("grobfd", "grcnfd"):
        return "For finite differences, pass None or '' in its place"
    wanted = {file.lower() for file in files}
    alike = [f"a function {other}" for other in functions if other.lower() == name.lower()]
    for folder in folders:
        with contextlib.suppress(OSError):
            alike += [f"a file {file}" for file in os.listdir(folder) if file.lower() in wanted and file not in files]
    return f"Names are case-sensitive, and there is {alike[0]}" if alike else "fsqp.addpath adds a folder"


def _from_source(source: str, attribute: str, label: str) -> Callable[..., Any]:
    if source.endswith(".py"):
        places = [folder / Path(source).expanduser() for folder in (Path.cwd(), *_folders)]
        for place in places:
            if place.is_file():
                return _attribute(load_module(place), attribute, label)
        raise ValueError(f"{label}: there is no file {' or '.join(map(str, dict.fromkeys(places)))}")
    if not all(part.isidentifier() for part in source.split(".")):
        raise ValueError(f"{label}: {source!r} is neither a .py file nor the name of a module")
    try:
        return _attribute(importlib.import_module(source), attribute, label)
    except ModuleNotFoundError as error:
        if not f"{source}.".startswith(f"{error.name}."):
            raise
        raise ValueError(f"{label}: there is no module {source!r} on sys.path") from None


def _attribute(module: Any, name: str, label: str) -> Callable[..., Any]:
    found = getattr(module, name, None)
    if not callable(found):
        raise ValueError(f"{label}: {getattr(module, '__file__', module.__name__)} defines no function {name!r}")
    return found
