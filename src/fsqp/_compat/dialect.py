"""A file written for MATLAB, as Octave must have it. Every line keeps its number."""

import re
from pathlib import Path
from typing import NamedTuple

from fsqp._compat.name_value import with_quoted_names
from fsqp._compat.octave_syntax import is_for_octave, with_matlabs_signs_and_comments
from fsqp._compat.plots import with_safe_plots
from fsqp._compat.sources import read_source
from fsqp._compat.strings import with_matlabs_strings
from fsqp._compat.syntax import (
    code_tokens,
    edited,
    functions,
    handles,
    is_script,
    rough_code,
    words,
)
from fsqp._compat.tokens import Kind
from fsqp._compat.windows_paths import with_native_paths

_CHANGES_FOLDER = re.compile(r"c(?<!\wc)(?:d|hdir)\b")
_CLEARS_FUNCTIONS = re.compile(r"clear[ ('\"]+(?:all|functions)\b")


class Translation(NamedTuple):
    original: Path
    text: str
    # The functions that only this file sees, each as a file of its own.
    local: dict[str, "Translation"]
    # Whether the original will do.
    is_native: bool = False


def translate(path: Path) -> Translation:
    source, is_native = read_source(path)
    text = with_safe_plots(_with_following_handles(with_native_paths(with_matlabs_meaning(source))))
    text, bodies = _without_functions(text) if is_script(source) else (text, {})
    local = {name: Translation(path, body, {}) for name, body in bodies.items()}
    return Translation(path, text, local, is_native and text == source and path.suffix != ".M")


def with_matlabs_meaning(text: str) -> str:
    """Only the rewritings without which Octave would silently do something else."""
    return with_matlabs_strings(with_quoted_names(with_matlabs_signs_and_comments(text)))


def _with_following_handles(text: str) -> str:
    """After a ``cd``, a handle may name a file that has a copy. Only the running code can tell."""
    code = rough_code(text)
    if "@" not in code or not _CHANGES_FOLDER.search(code):
        return text
    if not any(token.kind is Kind.NAME and _CHANGES_FOLDER.fullmatch(token.text) for token in code_tokens(text)):
        return text
    return edited(text, ((span, f"fsqp_to_copy(@{name})") for span, name in handles(text)))


def _without_functions(script: str) -> tuple[str, dict[str, str]]:
    """Take out the functions of a script that may use one while Octave does not have it.

    Octave defines a function only on reaching it, and forgets it at ``clear all``.
    """
    spans = functions(script) if "function" in script else {}
    if not spans:
        return script, {}
    rest = edited(script, ((span, "\n" * script.count("\n", *span)) for span in spans.values()))
    starts = sorted(span.start for span in spans.values())
    outside = [one for one in code_tokens(script) if not any(start <= one.start < end for start, end in spans.values())]
    early = words(one for one in outside if one.start < starts[0 if is_for_octave(script) else -1])
    is_cleared = any(one.start > starts[0] and _CLEARS_FUNCTIONS.match(script, one.start) for one in outside)
    if not (spans.keys() & early or is_cleared):
        return script, {}
    return rest, {
        name: "\n" * script.count("\n", 0, start) + script[start:end] + "\n" for name, (start, end) in spans.items()
    }
