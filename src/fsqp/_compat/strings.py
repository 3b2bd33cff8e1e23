"""MATLAB's double-quoted strings, which Octave reads as characters with escapes. Every line keeps its number.

A string stays a row of characters as the code runs. Its operators become calls, and other uses draw a warning.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fsqp._compat.expressions import COMPARISONS, Form, Node, expressions
from fsqp._compat.octave_syntax import is_for_octave
from fsqp._compat.string_values import Strings, called_name, is_literal
from fsqp._compat.syntax import Span, Statement, bound_names, edited, rough_code, statements, unquoted

# For these a string is one element, and of another class than characters.
_TELLING = (
    *("numel", "length", "size", "isempty", "isscalar", "ischar", "isstring", "isStringScalar", "class", "isa"),
    *("repmat", "fliplr", "flip", "sort", "unique", "horzcat", "vertcat", "cat", "num2cell", "mat2str"),
)
_UNEQUAL_TO_WORD = re.compile(r"~=(?: *'[^'\n]{2}|(?<='~=)|(?<=' ~=))")
_CONVERTS = re.compile(r"string(?<!\wstring) *\(")
_ARRAY = "Octave has no string arrays, and joins the characters instead. Use a cell, as in {'a', 'b'}"


class Change(NamedTuple):
    span: Span
    text: str
    # What is said as the code runs, if it cannot be given MATLAB's meaning.
    warning: str = ""


def with_matlabs_strings(text: str) -> str:
    text = _changed(text, (change[:2] for change in string_changes(text)))
    return _changed(text, _doubtful_conditions(text)) if _UNEQUAL_TO_WORD.search(text) else text


def _changed(text: str, edits: Iterable[tuple[Span, str]]) -> str:
    """With a space where a call would run into a keyword, as in ``if(s) == "a"``."""
    spaced = []
    for span, new in edits:
        is_joined = span.start > 0 and text[span.start - 1].isalpha() and new[0].isalpha()
        spaced.append((span, f" {new}" if is_joined else new))
    return edited(text, spaced)


def string_changes(text: str) -> Iterator[Change]:
    code = rough_code(text)
    if ('"' not in code and not _CONVERTS.search(code)) or is_for_octave(text):
        return
    strings, own = Strings(), bound_names(text)
    for statement, nodes in strings.through(text):
        for node in nodes:
            yield from _Rewriter(strings, own, statement).statement(node)


def _doubtful_conditions(text: str) -> Iterator[tuple[Span, str]]:
    """In ``if goal ~= 'min'``, goal may be a string from another file. fsqp_unequal.m warns if that would matter."""
    for tokens, _ in () if is_for_octave(text) else statements(text):
        for node in expressions(tokens)[:1] if tokens[0].text in ("if", "elseif", "while") else ():
            for test in _conditions(node):
                has_word = any(one.form is Form.ATOM and re.fullmatch("'.{2,}'", one.text) for one in test.parts)
                if test.form is Form.CHAIN and [one.text for one in test.tokens] == ["~="] and has_word:
                    yield Span(test.start, test.start), "fsqp_unequal("
                    yield Span(test.tokens[0].start, test.tokens[0].end), ","
                    yield Span(test.end, test.end), ")"


def _conditions(node: Node) -> Iterator[Node]:
    """The parts whose truth decides a condition."""
    if (node.form is Form.BRACKET and node.text == "(") or (node.form is Form.CHAIN and node.text in "&|"):
        for part in node.parts:
            yield from _conditions(part)
    else:
        yield node


class _Rewriter:
    """Changes come in the order of the text, so that brackets which open or close at one place nest."""

    def __init__(self, strings: Strings, own: set[str], statement: Statement) -> None:
        self._holds, self._own = strings.holds, own
        self._words = {token.text for token in statement.tokens}
        self._is_loop = statement.tokens[0].text == "for"

    def statement(self, node: Node) -> Iterator[Change]:
        if node.form is not Form.CHAIN or node.text != "=":
            yield from self._changes(node)
            return
        target, values = node.parts[0], node.parts[-1]
        if self._is_loop and values.text == "[" and values.parts and all(map(is_literal, values.parts)):
            yield Change(Span(values.start, values.start + 1), "{")
            yield from self._of_parts(values)
            yield Change(Span(values.end - 1, values.end), f"}}, {target.text} = {target.text}{{1}};")
            return
        yield from self._of_parts(target) if target.form is not Form.BRACKET else ()
        if self._is_loop and self._holds(values) and values.form is not Form.BRACKET:
            yield from self._warned(values, "MATLAB loops over whole strings, and Octave over characters")
        else:
            yield from self._changes(values)

    def _changes(self, node: Node) -> Iterator[Change]:
        name = called_name(node) if called_name(node) not in self._own else ""
        texts = [self._holds(part) for part in node.parts]
        if is_literal(node) and "\\" in node.text:
            # Formats and patterns still read the backslashes between single quotes, as they do in MATLAB.
            yield Change(Span(node.start, node.end), f"({_quoted(unquoted(node.tokens[0]))})")
        elif node.form is Form.CHAIN and any(texts) and node.text in "+-":
            yield from self._sum(node, max(texts.index(True) - 1, 0))
        elif node.form is Form.CHAIN and any(texts) and node.text in COMPARISONS:
            yield _at(node.start, "fsqp_compare(" * len(node.tokens))
            yield from self._changes(node.parts[0])
            for operator, part in zip(node.tokens, node.parts[1:], strict=True):
                yield Change(Span(operator.start, operator.end), f", '{operator.text}',")
                yield from self._changes(part)
                yield _at(part.end, ")")
        elif node.form is Form.BRACKET and node.text == "[" and any(texts) and len(texts) > 1:
            yield Change(Span(node.start, node.start), "fsqp_differs(", _ARRAY)
            yield from self._of_parts(node)
            yield _at(node.end, f", {_quoted(_ARRAY)})")
        elif name == "string" or (name == "strcat" and any(texts)) or (name == "double" and texts[1:] == [True]):
            yield Change(Span(node.start, node.parts[0].end), f"fsqp_{name}")
            yield from self._of_parts(node)
        elif name in _TELLING and texts[1:2] == [True] and not {"ischar", "isstring"} <= self._words:
            text = f"{name} gets a string, which in MATLAB is one element, and here a row of characters"
            yield from self._warned(node.parts[1], text, only_if_empty=name == "isempty")
            for part in node.parts[2:]:
                yield from self._changes(part)
        elif node.form is Form.INDEX and node.text == "(" and texts[0]:
            yield from self._warned(node, "an index picks whole strings in MATLAB, and here it picks characters")
        else:
            yield from self._of_parts(node)

    def _of_parts(self, node: Node) -> Iterator[Change]:
        for part in node.parts:
            yield from self._changes(part)

    def _sum(self, node: Node, first: int) -> Iterator[Change]:
        """The terms before the operator ``first`` are added as numbers."""
        last = next((k for k in range(first, len(node.tokens)) if node.tokens[k].text == "-"), len(node.tokens))
        if last > first:
            yield _at(node.start, "fsqp_plus(")
        for k, part in enumerate(node.parts):
            yield from self._changes(part)
            if first <= k < last:
                yield Change(Span(node.tokens[k].start, node.tokens[k].end), ",")
            elif k == last > first:
                yield _at(part.end, ")")

    def _warned(self, node: Node, text: str, only_if_empty: bool = False) -> Iterator[Change]:
        yield Change(Span(node.start, node.start), "fsqp_differs(", "" if only_if_empty else text)
        is_indexed = node.form is Form.INDEX and node.text == "(" and self._holds(node.parts[0])
        yield from self._of_parts(node) if is_indexed else self._changes(node)
        yield _at(node.end, f", {_quoted(text)}{', true' * only_if_empty})")


def _at(position: int, text: str) -> Change:
    return Change(Span(position, position), text)


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
