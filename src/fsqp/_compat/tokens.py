"""The tokeniser for MATLAB and Octave code. Whatever reads or rewrites an ``.m`` file goes through it.

It accepts any text, and the tokens always add up to that text again.
"""

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple


class Kind(Enum):
    SPACE = auto()
    COMMENT = auto()
    # From the three dots to the end of the line, with the line break.
    CONTINUATION = auto()
    NEWLINE = auto()
    STRING = auto()
    # In a matrix, a whole run of plain numbers, since a file of data may hold millions.
    NUMBER = auto()
    NAME = auto()
    # A name after a dot.
    FIELD = auto()
    KEYWORD = auto()
    # An argument in command syntax, such as the `on` of `hold on`.
    WORD = auto()
    OPEN = auto()
    CLOSE = auto()
    TRANSPOSE = auto()
    # Also commas, semicolons, and any character that the language does not know.
    OPERATOR = auto()


class Token(NamedTuple):
    kind: Kind
    text: str
    start: int
    # The number of brackets around it. A bracket does not count itself.
    depth: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def ends_statement(self) -> bool:
        return self.depth == 0 and self.text in (",", ";", "\n") and self.kind is not Kind.WORD


LAYOUT = (Kind.SPACE, Kind.COMMENT, Kind.CONTINUATION)
BLOCK_OPENERS = frozenset(
    ("function", "if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "spmd", "arguments")
)
BLOCK_CLOSERS = frozenset(
    ("end", "until", "end_try_catch", "end_unwind_protect", *(f"end{opener}" for opener in BLOCK_OPENERS))
) - {"endtry", "enddo", "endunwind_protect"}
# A statement may follow these on the same line, with no comma.
LEAD_INS = frozenset(("else", "otherwise", "try", "do", "unwind_protect", "unwind_protect_cleanup"))
_KEYWORDS = BLOCK_OPENERS | BLOCK_CLOSERS | LEAD_INS
_KEYWORDS |= {"elseif", "case", "catch", "break", "continue", "return", "global", "persistent", "classdef"}

# Code that was pasted from a PDF or a web page has typographic spaces, quotes and dots.
WIDE_SPACES = "\xa0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
INVISIBLE = "\xad\u200b\u200c\u200d\u2060\ufeff"
SINGLE_QUOTES, DOUBLE_QUOTES = "\u2018\u2019", "\u201c\u201d"
_SPACE = f"[ \t\r\f{WIDE_SPACES}{INVISIBLE}]"
_DOTS = "(?:\\.\\.\\.|\u2026)"
# In MATLAB a backslash is plain, as in "C:\data\". In Octave it escapes, as in "say \"hi\"".
MATLABS_STRING = r'"(?:[^"\n]|"")*+"'
_OCTAVES_STRING = r'"(?:[^"\\\n]|\\[\s\S]|"")*+"'
_OTHER_STRINGS = (
    r"'(?:[^'\n]|'')*+'"
    rf"|[{SINGLE_QUOTES}][^{SINGLE_QUOTES}'\n]*[{SINGLE_QUOTES}']"
    rf'|[{DOUBLE_QUOTES}][^{DOUBLE_QUOTES}"\n]*[{DOUBLE_QUOTES}"]'
)
_ANYWHERE = rf"(?P<SPACE>{_SPACE}+)|(?P<NEWLINE>\n)|(?P<COMMENT>[%#].*)|(?P<CONTINUATION>{_DOTS}.*\n?)"
_MORE_NUMBERS = re.compile(r"(?:[ \t\n,;]++[-+]?+[0-9]++(?:\.[0-9]++)?+(?:[eE][-+]?[0-9]++)?+(?![\w.]))++")
_TRANSPOSE = re.compile(rf"(?P<TRANSPOSE>\.?['{SINGLE_QUOTES}])")
# `hold on` and `clear -all` are commands, but `a - b`, `a = b` and `a (1)` are not.
_COMMAND_FOLLOWS = re.compile(
    rf"{_SPACE}++(?![=(\[{{,;%#\n]|{_DOTS}|[-+*/\\^.<>&|~!:=\u2212]++(?:{_SPACE}|\n|{_DOTS})|[-+*/^|&]=|\Z)"
)
_ARGUMENTS_BLOCK = re.compile(rf"{_SPACE}*(?:\((?:Input|Output|Repeating|[ ,])+\){_SPACE}*)?[\n%#]")
BLOCK_COMMENT_MARK = re.compile(rf"^{_SPACE}*[%#]([{{}}]){_SPACE}*$", re.MULTILINE)
_VALUES = (Kind.NAME, Kind.FIELD, Kind.NUMBER, Kind.STRING, Kind.TRANSPOSE)
_KINDS = dict(Kind.__members__)


def tokenise(text: str) -> Iterator[Token]:
    return _tokens(text, _string_pattern(text) if '\\"' in text or "\\\n" in text else MATLABS_STRING)


@lru_cache(maxsize=4)
def _string_pattern(text: str) -> str:
    """The reading that makes more sense of the text. The wrong one leaves lone quotes, and words against strings."""

    def oddities(pattern: str) -> int:
        tokens = list(_tokens(text, pattern))
        return sum(token.text == '"' for token in tokens) + sum(
            one.text[0] == '"' and one.kind is Kind.STRING and (after.text[0].isalnum() or after.text[0] in "\\%")
            for one, after in pairwise(tokens)
        )

    return min(_OCTAVES_STRING, MATLABS_STRING, key=oddities)


@cache
def _patterns(string: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """For code and for the words of a command, with this pattern for a double-quoted string."""
    in_code = re.compile(
        rf"{_ANYWHERE}|(?P<NAME>[^\W\d]\w*)|(?P<OPEN>[(\[{{])|(?P<CLOSE>[)\]}}])"
        r"|(?P<NUMBER>(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?\w*)"
        rf"|(?P<STRING>{string}|{_OTHER_STRINGS})|(?P<OPERATOR>[=~!<>+\-*/^|&]=|.)"
    )
    in_command = re.compile(
        rf"{_ANYWHERE}|(?P<STRING>{string}|{_OTHER_STRINGS})|(?P<OPERATOR>[,;])"
        rf"|(?P<WORD>(?:\([^()\n]*\)|\[[^\[\]\n]*\]|(?!{_SPACE}|{_DOTS})[^,;%#\n'\"{SINGLE_QUOTES}{DOUBLE_QUOTES}])+|.)"
    )
    return in_code, in_command


def _tokens(text: str, string: str) -> Iterator[Token]:
    of_code, of_command = _patterns(string)
    # The open brackets, with "@" for the parameters of an anonymous function.
    brackets: list[str] = []
    position, previous = 0, ""
    starts_statement, in_command, follows_value, follows_space = True, False, False, False
    while position < len(text):
        # A quote after a value transposes it, except that in a matrix a space starts the next element.
        may_transpose = follows_value and not in_command and not (follows_space and brackets and brackets[-1] in "[{")
        found = may_transpose and _TRANSPOSE.match(text, position)
        found = found or (of_command if in_command else of_code).match(text, position)
        assert found and found.lastgroup
        kind, piece = _KINDS[found.lastgroup], found[0]
        if kind is Kind.COMMENT:
            piece = text[position : _comment_end(text, found)]
        elif kind is Kind.NUMBER and brackets[-1:] == ["["] and (more := _MORE_NUMBERS.match(text, found.end())):
            piece += more[0]
        elif kind is Kind.NAME and previous == ".":
            kind = Kind.FIELD
        elif kind is Kind.NAME and piece in _KEYWORDS and not brackets:
            is_variable = piece == "arguments" and not (starts_statement and _ARGUMENTS_BLOCK.match(text, found.end()))
            # A class may have a method named `end`.
            kind = Kind.NAME if is_variable or (piece == "end" and previous == "=") else Kind.KEYWORD
        closed = brackets.pop() if kind is Kind.CLOSE and brackets else ""
        token = Token(kind, piece, position, len(brackets))
        yield token
        position += len(piece)
        follows_space = kind in LAYOUT
        if follows_space:
            continue
        if kind is Kind.OPEN:
            brackets.append("@" if previous == "@" else piece)
        if starts_statement and kind is Kind.NAME:
            in_command = bool(_COMMAND_FOLLOWS.match(text, position))
        starts_statement = token.ends_statement or (kind is Kind.KEYWORD and piece in LEAD_INS)
        in_command = in_command and not starts_statement
        follows_value = kind in _VALUES or (kind is Kind.CLOSE and closed != "@")
        previous = piece


def _comment_end(text: str, comment: re.Match[str]) -> int:
    """A block comment opens and closes on lines of their own, and may hold others."""
    first = BLOCK_COMMENT_MARK.match(text, text.rfind("\n", 0, comment.start()) + 1)
    if not first or first[1] != "{":
        return comment.end()
    depth = 0
    for mark in BLOCK_COMMENT_MARK.finditer(text, first.start()):
        depth += 1 if mark[1] == "{" else -1
        if depth == 0:
            return mark.end()
    return len(text)
