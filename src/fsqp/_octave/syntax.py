"""As much of the MATLAB language as it takes to find statements and functions. Positions are those of the text."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fsqp._octave.sources import BLOCK_COMMENT

_NOT_CODE = re.compile(r"""(?<![\w)\]}.'"])'(?:[^'\n]|'')*'|"(?:[^"\\\n]|\\.|"")*"|[%#].*|\.\.\..*\n?""")
_PUNCTUATION = re.compile(r"[(\[{]|[)\]}]|[;,\n]")
_OPENERS = "function|if|for|parfor|while|switch|try|do|unwind_protect|spmd"
_CLOSERS = "end(?:function|if|for|parfor|while|switch|_try_catch|_unwind_protect|spmd|arguments)?|until"
_BLOCK_WORD = re.compile(
    rf"[(\[{{]|[)\]}}]|"
    rf"(?<![\w.])(?:(?P<opens>{_OPENERS}|arguments(?=[ \t]*\n))|(?P<closes>{_CLOSERS}))\b(?![ \t]*=[^=])"
)
_HEADER = re.compile(r"function\b(?:[^=(\n]*=)?\s*(\w+)")


class Span(NamedTuple):
    start: int
    end: int


def code_only(text: str) -> str:
    """The text with blanks for comments, continuations and the insides of strings."""

    def blank(found: re.Match[str]) -> str:
        quote, width = found[0][0], len(found[0])
        return quote + " " * (width - 2) + quote if quote in "'\"" else " " * width

    return _NOT_CODE.sub(blank, BLOCK_COMMENT.sub(lambda block: re.sub(".", " ", block[0]), text))


def statements(code: str) -> Iterator[Span]:
    """Each statement of ``code_only(text)``, without its terminator or the blanks around it."""
    start = 0
    for found in _outside_brackets(_PUNCTUATION, code + "\n"):
        piece = code[start : found.start()]
        if piece.strip():
            yield Span(found.start() - len(piece.lstrip()), start + len(piece.rstrip()))
        start = found.end()


def functions(code: str) -> dict[str, Span]:
    """The outermost functions of ``code_only(text)``, each with those nested in it."""
    starts: list[int] = []
    spans, depth = [], 0
    for found in _outside_brackets(_BLOCK_WORD, code):
        if found[0] == "function":
            starts.append(found.start())
        if found["opens"] and starts:
            depth += 1
            if depth == 1:
                spans.append(Span(found.start(), len(code)))
        elif found["closes"] and depth:
            depth -= 1
            if depth == 0:
                spans[-1] = Span(spans[-1].start, found.end())
    if depth:
        # Functions that have no `end` stop at the next one.
        spans = [Span(*pair) for pair in zip(starts, [*starts[1:], len(code)], strict=True)]
    return {header[1]: span for span in spans if (header := _HEADER.match(code, span.start))}


def edited(text: str, edits: Iterable[tuple[Span, str]]) -> str:
    """The text with each span replaced. The spans must be in order."""
    pieces, done = [], 0
    for span, new in edits:
        pieces += [text[done : span.start], new]
        done = span.end
    return "".join([*pieces, text[done:]])


def _outside_brackets(pattern: re.Pattern[str], code: str) -> Iterator[re.Match[str]]:
    """``pattern`` must match brackets too."""
    depth = 0
    for found in pattern.finditer(code):
        if found[0] in "([{":
            depth += 1
        elif found[0] in ")]}":
            depth = max(depth - 1, 0)
        elif depth == 0:
            yield found
