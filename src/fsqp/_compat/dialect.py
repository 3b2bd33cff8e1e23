"""A file written for MATLAB, as Octave must have it. Every line keeps its number."""

from pathlib import Path
from typing import NamedTuple

from fsqp._compat.name_value import with_quoted_names
from fsqp._compat.plots import uses_dots, with_safe_plots
from fsqp._compat.sources import read_source
from fsqp._compat.syntax import code_tokens, edited, functions, is_script, try_lines, words


class Translation(NamedTuple):
    original: Path
    text: str
    # The functions that only this file sees, each as a file of its own.
    local: dict[str, "Translation"]
    # Whether the original will do.
    is_native: bool = False
    # The lines on which the user's own `try` catches errors.
    try_lines: tuple[int, ...] = ()


def translate(path: Path, guard_plots: bool = False) -> Translation:
    """A function's plots are left alone unless they must fail, since a copy does not act quite like the file itself."""
    source, is_native = read_source(path)
    script, tried = is_script(source), try_lines(source)
    text = with_quoted_names(source)
    text = with_safe_plots(text) if guard_plots or script or uses_dots(source) else text
    text, bodies = _without_functions(text) if script else (text, {})
    local = {name: Translation(path, body, {}, try_lines=tried) for name, body in bodies.items()}
    return Translation(path, text, local, is_native and text == source, tried)


def _without_functions(script: str) -> tuple[str, dict[str, str]]:
    """Take out the functions of a script that uses them before it defines them, as only MATLAB allows."""
    spans = functions(script)
    first = min((span.start for span in spans.values()), default=0)
    if not spans.keys() & words(token for token in code_tokens(script) if token.start < first):
        return script, {}
    rest = edited(script, ((span, "\n" * script.count("\n", *span)) for span in spans.values()))
    return rest, {
        name: "\n" * script.count("\n", 0, start) + script[start:end] + "\n" for name, (start, end) in spans.items()
    }
