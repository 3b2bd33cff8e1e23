"""Leaving out the plots that nobody could see. Octave takes milliseconds to build each line, even with no display.

This is safe only if nothing in the script can tell, so any doubt means that all its plots are built.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from fsqp._cli.script_folders import folders_in
from fsqp._octave.plot_names import MAKERS, PLOT_FUNCTIONS, SAVERS
from fsqp._octave.plots import UNDRAWN, handle_names, plot_statements
from fsqp._octave.sources import read_source
from fsqp._octave.stamps import code_stamps
from fsqp._octave.syntax import (
    Span,
    Statement,
    arguments,
    bound_names,
    code_only,
    code_tokens,
    edited,
    functions,
    is_script,
    statements,
    unquoted,
    words,
)
from fsqp._octave.tokens import Kind

_READERS = {"get", "set", "gco", "allchild", "copyobj", "ishold", "hdl2struct", "guidata", "getappdata", "getpoints"}
_GRAPHICS = PLOT_FUNCTIONS | _READERS
# After one of these, code may run that has not been read here.
_UNPREDICTABLE = {"eval", "evalc", "evalin", "source", "run", "cd", "chdir", "path", "addpath"}
_REPEATING = {"function", "for", "parfor", "while", "do"}


def plot_removers(script: Path, folders: Iterable[Path]) -> dict[Path, Callable[[str], str]]:
    """For each file that plots, the rewriting that takes its plots out. Empty if they are needed."""
    paths = [Path(path) for path in code_stamps(map(str, folders)) if path.endswith(".m")]
    texts = _reachable(script, paths)
    user_functions = {path.stem for path in paths} | {name for text in texts.values() for name in functions(text)}
    # Scripts share their variables.
    scripts = [text for text in texts.values() if is_script(text)]
    shared_names = {name for text in scripts for name in bound_names(text)}
    shared_handles = {name for text in scripts for name in handle_names(code_only(text))}
    removers: dict[Path, Callable[[str], str]] = {}
    is_repeated = False
    for path, text in texts.items():
        own = user_functions | bound_names(text) | (shared_names if is_script(text) else set())
        handles = handle_names(code_only(text)) | (shared_handles if is_script(text) else set())
        plots = list(_removable(text, own, handles))
        starts = {statement.span.start for statement in plots}
        for statement in statements(text):
            if statement.span.start in starts or _adds_known_folders(statement, path, script):
                continue
            if _may_notice(statement, (_GRAPHICS | _UNPREDICTABLE) - own, handles, user_functions):
                return {}
        is_repeated |= any(path != script or _REPEATING & set(statement.blocks) for statement in plots)
        if plots:
            removers[path] = partial(edited, edits=[_removal(text, statement, handles) for statement in plots])
    # Plots that are made once cost little, and building them reports their mistakes.
    return removers if is_repeated else {}


def _reachable(script: Path, paths: list[Path]) -> dict[Path, str]:
    """The text of the script, of the files that it names, and so on."""
    texts, pending = {}, {script}
    while pending:
        path = pending.pop()
        try:
            texts[path] = read_source(path)[0]
        except OSError:
            # Octave cannot run it either.
            texts[path] = ""
        names = words(code_tokens(texts[path]))
        names |= {mark + name for mark in "@+" for name in names}
        pending |= {other for other in paths if other.stem in names or other.parent.name in names} - texts.keys()
    return texts


def _removable(text: str, own: set[str], handles: set[str]) -> Iterator[Statement]:
    """``own`` are the names that mean something of the user's."""
    for statement, found in plot_statements(text):
        # A bare `area` displays a variable that was loaded from a file.
        is_variable = found[0] in MAKERS - {"figure", "axes", "colorbar", "legend", "nexttile", "camlight"}
        is_plot = "path" in found.groupdict() or not (found["name"] in own | SAVERS or is_variable)
        if is_plot and "try" not in statement.blocks:
            yield statement
    deletion = re.compile(rf"(?:delete|close) *\( *(?:{'|'.join(['gca', 'gcf', *handles])})\b[^=]*\)")
    for statement in statements(text):
        if deletion.fullmatch(code_only(text), *statement.span) and statement.tokens[0].text not in own:
            yield statement


def _adds_known_folders(statement: Statement, path: Path, script: Path) -> bool:
    is_addpath = path == script and statement.tokens[0].text == "addpath"
    return is_addpath and folders_in(statement.tokens, script.parent) is not None


def _may_notice(statement: Statement, telling: frozenset[str], handles: set[str], user_functions: set[str]) -> bool:
    """Whether it may save or read a figure, use a handle, or catch the error of a plot."""
    tokens = statement.tokens
    # To set a variable, as in `h = zeros(1, 9)`, is not to use the handle that it held.
    first = 2 if len(tokens) > 1 and tokens[1].text == "=" else 0
    for k in range(first, len(tokens)):
        token = tokens[k]
        if token.kind is Kind.STRING and unquoted(token) in SAVERS | _READERS:
            return True
        # With several arguments, `run` is the method of a solver such as MultiStart.
        if token.kind is Kind.NAME and not (token.text == "run" and tokens[k + 1 :] and arguments(tokens, k + 1)[1:]):
            is_tried_call = "try" in statement.blocks and token.text in user_functions and tokens[k - 1].text != "@"
            if token.text in telling or token.text in handles or is_tried_call:
                return True
    return False


def _removal(text: str, statement: Statement, handles: set[str]) -> tuple[Span, str]:
    """The arguments are still evaluated, since they may draw random numbers or call the user's functions."""
    tokens = statement.tokens
    after_equals = next((k + 1 for k, token in enumerate(tokens) if token.text == "=" and token.depth == 0), 0)
    name, *rest = tokens[after_equals:]
    names = {token.text for token in rest if token.kind is Kind.NAME}
    if name.text in PLOT_FUNCTIONS and rest and rest[0].text == "(" and not names & (handles | _GRAPHICS):
        span = Span(tokens[0].start, name.end)
    else:
        span = statement.span
    return span, UNDRAWN + " ...\n" * text.count("\n", *span)
