"""Backslashes in the paths given to Octave's functions for files. The commonest of these have stand-ins instead."""

import re
from collections.abc import Iterator

from fsqp._compat.syntax import Span, arguments, bound_names, code_tokens, edited, rough_code
from fsqp._compat.tokens import Kind

_TAKE_A_PATH = (
    *("exist", "isfile", "isfolder", "isdir", "dir", "mkdir", "delete", "fileparts", "diary"),
    *("dlmread", "csvread", "importdata", "xlsread", "xlswrite", "imread"),
)
# Most backslashes are the line feeds of formats.
_PATH_LIKE = re.compile(r"\\(?!n(?![a-z]))")
_POSSIBLE = re.compile(rf"(?:{'|'.join(_TAKE_A_PATH)}) *\(")


def with_native_paths(text: str) -> str:
    is_possible = "\\" in text and _PATH_LIKE.search(text) and _POSSIBLE.search(rough_code(text))
    return edited(text, _edits(text)) if is_possible else text


def _edits(text: str) -> Iterator[tuple[Span, str]]:
    """For a path that has a backslash in a string, or in a variable that gets one."""
    tokens, own = code_tokens(text), bound_names(text)
    paths = {
        name.text
        for name, equals, value in zip(tokens, tokens[1:], tokens[2:], strict=False)
        if equals.text == "=" and value.kind is Kind.STRING and "\\" in value.text
    }
    for k, token in enumerate(tokens[:-2]):
        if (
            token.kind is Kind.NAME
            and token.text in _TAKE_A_PATH
            and token.text not in own
            and tokens[k + 1].text == "("
        ):
            for path in arguments(tokens, k + 1)[:1]:
                if any(one.text in paths or (one.kind is Kind.STRING and "\\" in one.text) for one in path):
                    yield Span(path[0].start, path[0].start), "fsqp_path("
                    yield Span(path[-1].end, path[-1].end), ")"
