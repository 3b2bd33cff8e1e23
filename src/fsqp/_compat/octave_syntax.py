"""Whether a file was written for Octave, and two constructs that both languages accept with different meanings."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

from fsqp._compat.syntax import Span, edited, rough_code, statements
from fsqp._compat.tokens import BLOCK_CLOSERS, MATLABS_STRING, Kind, Token, tokenise

DIALECTS = ("auto", "matlab", "octave")
_OCTAVES_OPERATORS = ("!=", "+=", "-=", "*=", "/=", "^=", "|=", "&=")
_TWO_SIGNS = re.compile(r"(?:--(?<!----)|\+\+)[-+~ ]*+[\w(\[.]")
_COMMENT_AFTER_CODE = re.compile(r"\S[ \t]*%\{[ \t]*$", re.MULTILINE)


def chosen_dialect() -> str:
    chosen = os.environ.get("FSQP_DIALECT", "").lower() or "auto"
    if chosen not in DIALECTS:
        raise ValueError(f"FSQP_DIALECT must be auto, matlab or octave, not {chosen!r}")
    return chosen


def is_for_octave(text: str) -> bool:
    chosen = chosen_dialect()
    return _has_octaves_syntax(text) if chosen == "auto" else chosen == "octave"


@lru_cache(maxsize=4)
def _has_octaves_syntax(text: str) -> bool:
    if "#" in text and any(token.kind is Kind.COMMENT and token.text[0] == "#" for token in tokenise(text)):
        return True
    # In MATLAB, a line that starts with ! is for the shell.
    return any(tokens[0].text != "!" and any(_octaves_own(list(tokens))) for tokens, _ in statements(text))


def _octaves_own(tokens: list[Token]) -> Iterator[bool]:
    """For each token of a statement, whether MATLAB would refuse it."""
    for k, token in enumerate(tokens):
        if token.kind is Kind.KEYWORD:
            yield token.text != "end" and token.text in BLOCK_CLOSERS
        elif token.kind is Kind.NAME:
            # Unlike printf, these need Octave's escapes, since they take no format.
            yield k == 0 and token.text in ("puts", "fputs")
        elif token.kind is Kind.STRING:
            yield token.text[0] == '"' and not re.fullmatch(MATLABS_STRING, token.text)
        elif token.kind is Kind.OPERATOR:
            is_doubled = k > 0 and token.text in "+-" and tokens[k - 1][1:3] == (token.text, token.start - 1)
            # `k++` has no second operand, and the statement `++k` has no other use.
            is_increment = is_doubled and (k == 1 or k + 1 == len(tokens) or tokens[k + 1].text[0] in ")]},;<>=*/&|:")
            yield is_increment or token.text == "!" or token.text in _OCTAVES_OPERATORS


def with_matlabs_signs_and_comments(text: str) -> str:
    """In MATLAB ``--x`` is two signs, and ``%{`` opens a block only on a line of its own."""
    if not (_TWO_SIGNS.search(rough_code(text)) or ("%{" in text and _COMMENT_AFTER_CODE.search(text))):
        return text
    edits = []
    for is_sign, group in groupby(tokenise(text), lambda token: token.kind is Kind.OPERATOR and token.text in "+-"):
        tokens = list(group)
        if is_sign and len(tokens) > 1:
            # A space between the signs would join two elements of a matrix.
            signs = re.sub("-(?=-)", "-+", re.sub(r"\++", "+", "".join(token.text for token in tokens)))
            edits.append((Span(tokens[0].start, tokens[-1].end), signs))
        edits += [(Span(one.start, one.start + 1), "% ") for one in tokens if one.text.rstrip() == "%{"]
    new = edited(text, edits)
    return text if new != text and is_for_octave(text) else new
