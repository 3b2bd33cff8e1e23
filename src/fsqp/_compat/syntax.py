"""Statements, functions and calls, found among the tokens of an ``.m`` file. Positions are those of the text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fsqp._compat.tokens import BLOCK_CLOSERS, BLOCK_OPENERS, LAYOUT, LEAD_INS, Kind, Token, tokenise

_HEADER = re.compile(r"function\b(?:(?P<results>[^=(\n]*)=)?\s*(?P<name>\w+)")
# Lines with only a comment, or only the numbers of a table.
_IDLE_LINES = re.compile(r"(?:\n(?:[ \t]*+%.*|[-+0-9.eE,; \t]*+(?=\n)))++")
# A comment, or what is surely a string. From a quote that only the tokeniser can judge, the rest of the line stays.
_ROUGH = re.compile(r"""%.*|'(?:(?<=[(,=\[{;]')|(?<=[(,=\[{;] '))(?:[^'\n]|'')*+(')|(".*|'(?<![\w)\]}.']').*)""")


class Span(NamedTuple):
    start: int
    end: int


class Statement(NamedTuple):
    """Without its terminator."""

    tokens: Sequence[Token]
    # The keywords of the blocks around it, the outermost first. A `try` becomes `catch` at its catch.
    blocks: tuple[str, ...]

    @property
    def span(self) -> Span:
        return Span(self.tokens[0].start, self.tokens[-1].end)


@lru_cache(maxsize=4)
def code_tokens(text: str) -> Sequence[Token]:
    """The tokens other than spaces, comments and continuations."""
    return tuple(token for token in tokenise(text) if token.kind not in LAYOUT)


@lru_cache(maxsize=4)
def code_only(text: str) -> str:
    """The text with blanks for comments, continuations and the insides of strings, and _ for a command's words."""

    def masked(token: Token) -> str:
        if token.kind is Kind.STRING:
            return token.text[0] + " " * (len(token.text) - 2) + token.text[-1]
        return "_" * len(token.text) if token.kind is Kind.WORD else token.text

    pieces, done = [], 0
    for token in code_tokens(text):
        pieces += [" " * (token.start - done), masked(token)]
        done = token.end
    return "".join(pieces).ljust(len(text))


def first_word(text: str) -> str:
    return next((token.text for token in tokenise(text) if token.kind not in (*LAYOUT, Kind.NEWLINE)), "")


def is_script(text: str) -> bool:
    return first_word(text) not in ("function", "classdef")


def statements(text: str) -> Iterator[Statement]:
    blocks: list[str] = []
    pending: list[Token] = []
    for token in (*code_tokens(text), Token(Kind.NEWLINE, "\n", len(text), 0)):
        keyword = token.text if token.kind is Kind.KEYWORD else ""
        if pending and (token.ends_statement or keyword or pending[0].text in LEAD_INS):
            yield Statement(pending, tuple(blocks))
            if pending[0].kind is Kind.KEYWORD and pending[0].text in BLOCK_OPENERS:
                blocks.append(pending[0].text)
            pending = []
        if blocks and keyword in BLOCK_CLOSERS:
            blocks.pop()
        elif blocks and keyword == "catch":
            blocks[-1] = "catch"
        if not token.ends_statement:
            pending.append(token)


def functions(text: str) -> dict[str, Span]:
    """The outermost functions, each with those nested in it."""
    starts: list[int] = []
    spans: list[Span] = []
    start = None
    for (first, *_), blocks in statements(text):
        if first.text == "function":
            starts.append(first.start)
            start = first.start if start is None else start
        elif first.text in BLOCK_CLOSERS and start is not None and "function" not in blocks:
            spans.append(Span(start, first.end))
            start = None
    if start is not None:
        # Functions that have no `end` stop at the next one.
        spans = [Span(*pair) for pair in pairwise([*starts, len(text)])]
    return {header["name"]: span for span in spans if (header := _HEADER.match(code_only(text), span.start))}


def function_names(text: str) -> set[str]:
    """Those of nested functions and methods too."""
    headers = (_HEADER.match(code_only(text), one.span.start) for one in statements(text))
    return {header["name"] for header in headers if header}


def result_names(text: str) -> list[str]:
    """The results of a function file."""
    header = _HEADER.match(code_only(text).lstrip())
    return re.findall(r"\w+", header["results"] or "") if header else []


def bound_names(text: str) -> set[str]:
    """The names that the code makes its own: variables, parameters and functions."""
    names = set()
    for tokens, _ in statements(text):
        if tokens[0].text in ("function", "global", "persistent"):
            names |= {token.text for token in tokens}
        elif tokens[0].text in ("for", "parfor", "catch"):
            names |= {token.text for token in tokens[1:3]}
        elif equals := next((k for k, token in enumerate(tokens) if token.text == "=" and token.depth == 0), 0):
            depth = int(tokens[0].text == "[")
            names |= {token.text for token in tokens[:equals] if token.depth == depth and token.kind is Kind.NAME}
    tokens = code_tokens(text)
    for k, token in enumerate(tokens[:-1]):
        if token.text == "@" and tokens[k + 1].text == "(":
            names |= {parameter[0].text for parameter in arguments(tokens, k + 1)}
    return names


def arguments(tokens: Sequence[Token], opening: int) -> list[Sequence[Token]]:
    """The tokens of each argument in the bracket that opens at this index."""
    depth = tokens[opening].depth + 1
    found: list[list[Token]] = [[]]
    for k in range(opening + 1, len(tokens)):
        token = tokens[k]
        if token.depth < depth:
            break
        if token.depth == depth and token.text == ",":
            found.append([])
        elif token.kind is not Kind.NEWLINE:
            found[-1].append(token)
    return [argument for argument in found if argument]


def literal_arguments(statement: Sequence[Token]) -> list[str] | None:
    """The texts in ``f('a', 'b')`` or ``f a b``. None if an argument is anything else."""
    is_command = len(statement) > 1 and statement[1].text != "("
    given = [[token] for token in statement[1:]] if is_command else arguments(statement, 1) if statement[1:] else []
    if any(len(one) > 1 or one[0].kind not in (Kind.STRING, Kind.WORD) for one in given):
        return None
    return [unquoted(one[0]) for one in given]


def unquoted(token: Token) -> str:
    return token.text[1:-1].replace(token.text[0] * 2, token.text[0]) if token.kind is Kind.STRING else token.text


def words(tokens: Iterable[Token]) -> set[str]:
    """Every word that may name a function, in strings too."""
    return {word for token in tokens if token.kind is not Kind.FIELD for word in re.findall(r"\w+", token.text)}


def handles(text: str) -> Iterator[tuple[Span, str]]:
    """Each ``@name``, with that name. Neither ``@package.name`` nor ``method@Superclass`` is one."""
    for at, name in pairwise(code_tokens(text) if "@" in text else ()):
        is_part = text[name.end : name.end + 1] == "." or text[at.start - 1 : at.start].isalnum()
        if at.text == "@" and name.kind is Kind.NAME and not is_part:
            yield Span(at.start, name.end), name.text


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


@lru_cache(maxsize=4)
def rough_code(text: str) -> str:
    """The text without most of its comments and single-quoted strings, and with all of its code.

    It is for a quick search whose failure spares tokenising the text, since a library may have thousands of files.
    """
    return _ROUGH.sub(r"\1\2", _IDLE_LINES.sub("", "\n" + text))


def try_lines(text: str) -> tuple[int, ...]:
    """The lines, counted from 1, of the statements whose errors a ``try`` catches."""
    lines: list[int] = []
    line, done = 1, 0
    for statement in statements(text) if re.search(r"try\b(?<!\wtry)", text) else ():
        if "try" in statement.blocks:
            start, end = statement.span
            line, done = line + text.count("\n", done, start), start
            lines += range(line, line + text.count("\n", start, end) + 1)
    return tuple(dict.fromkeys(lines))


def edited(text: str, edits: Iterable[tuple[Span, str]]) -> str:
    """The text with each span replaced. The spans must not overlap. Insertions at one place keep their order."""
    pieces, done = [], 0
    for span, new in sorted(edits, key=lambda edit: edit[0]):
        pieces += [text[done : span.start], new]
        done = span.end
    return "".join([*pieces, text[done:]])
