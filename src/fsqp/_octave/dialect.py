"""A file written for MATLAB, as Octave must have it. Every line keeps its number."""

import re
from pathlib import Path
from typing import NamedTuple

from fsqp._octave.plots import uses_dots, with_safe_plots
from fsqp._octave.sources import is_script, read_source, without_comments
from fsqp._octave.syntax import code_only, edited, functions


class Translation(NamedTuple):
    original: Path
    text: str
    # The functions that only this file sees, each as a file of its own.
    local: dict[str, "Translation"]
    # Whether the original will do.
    is_native: bool = False


def translate(path: Path, guard_plots: bool = False) -> Translation:
    """A function's plots are left alone unless they must fail, since a stand-in is not quite the file itself."""
    source, is_native = read_source(path)
    script = is_script(source)
    text = with_safe_plots(source) if guard_plots or script or uses_dots(source) else source
    text, bodies = _without_functions(text) if script else (text, {})
    local = {name: Translation(path, body, {}) for name, body in bodies.items()}
    return Translation(path, text, local, is_native and text == source)


def _without_functions(script: str) -> tuple[str, dict[str, str]]:
    """Take out the functions of a script that uses them before it defines them, as only MATLAB allows."""
    code = code_only(script)
    spans = functions(code)
    first = min((span.start for span in spans.values()), default=0)
    # A name in quotes is a use too.
    if not spans.keys() & set(re.findall(r"\w+", without_comments(script[:first]))):
        return script, {}
    rest = edited(script, ((span, "\n" * script.count("\n", *span)) for span in sorted(spans.values())))
    return rest, {
        name: "\n" * script.count("\n", 0, start) + script[start:end] + "\n" for name, (start, end) in spans.items()
    }
