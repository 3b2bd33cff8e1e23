"""MATLAB's ``f(x, Name=Value)``, as ``f(x, 'Name', Value)``. Octave would assign to Name and pass only the value."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from fsqp._compat.octave_syntax import chosen_dialect, is_for_octave
from fsqp._compat.syntax import (
    Span,
    arguments,
    bound_names,
    code_tokens,
    edited,
    first_word,
    rough_code,
    statements,
)
from fsqp._compat.tokens import Kind, Token

# Most files fail this test, which spares tokenising them.
_POSSIBLE = re.compile(r"[(,](?:\s|\.\.\..*|[%#].*)*+[^\W\d]\w*+(?:\s|\.\.\..*)*+=(?!=)")
# In a class definition these take attributes, as in `properties (Access = private)`.
_SECTIONS = ("properties", "methods", "events", "enumeration")
# These take a value and no options, so `while ischar(line = fgetl(file))` is Octave's assignment.
_TAKES_ONE_VALUE = re.compile(r"is[a-z_]+|numel|length|size|any|all|abs|norm|disp")
_CONSTANTS = ("eps", "pi", "e", "i", "j", "inf", "Inf", "nan", "NaN")
# The usual form of MATLAB's option names, such as LineWidth.
_CAPITALISED = re.compile(r"[A-Z]+[a-z]")


def with_quoted_names(text: str) -> str:
    if chosen_dialect() == "octave" or not _is_possible(rough_code(text)):
        return text
    calls = list(_calls_with_pairs(text))
    if calls and is_for_octave(text):
        calls = [pairs for pairs in calls if any(_CAPITALISED.match(name.text) for name, *_ in pairs)]
    assigned = _assigned_in_calls(text, [pair for pairs in calls for pair in pairs]) if calls else set()
    edits = []
    for pairs in calls:
        if not any(name.text in assigned for name, *_ in pairs):
            for name, equals, *_ in pairs:
                edits += [(Span(name.start, name.end), f"'{name.text}'"), (Span(equals.start, equals.end), ",")]
    return edited(text, edits)


def _is_possible(code: str) -> bool:
    """Most matches are statements after a comma, as in `if a, b = 1; end`, with no open bracket on their line."""
    for found in _POSSIBLE.finditer(code):
        before = code[code.rfind("\n", 0, found.start()) + 1 : found.start() + 1]
        after = code[found.end() : len(code) if (end := code.find("\n", found.end())) < 0 else end]
        is_open = any(part.count(a) != part.count(b) for part in (before, after) for a, b in ("()", "[]", "{}"))
        # A string that is left in the code may hide a bracket.
        if is_open or "..." in found[0] + after or re.search(r"[\w)\]}'] +'|\"", before):
            return True
    return False


def _calls_with_pairs(text: str) -> Iterator[list[Sequence[Token]]]:
    """For each call, the arguments of the form Name=Value. MATLAB allows them only at the end."""
    is_class = first_word(text) == "classdef"
    for tokens, blocks in statements(text):
        # In a function's first line, Octave reads `name = value` as a default.
        if tokens[0].text in ("function", "classdef") or (is_class and not blocks and tokens[0].text in _SECTIONS):
            continue
        for k, (callee, bracket) in enumerate(pairwise(tokens), 1):
            is_call = bracket.text == "(" and callee.kind in (Kind.NAME, Kind.FIELD, Kind.CLOSE)
            given = arguments(tokens, k) if is_call else []
            if len(given) == 1 and _TAKES_ONE_VALUE.fullmatch(callee.text):
                continue
            if pairs := list(takewhile(_is_pair, reversed(given))):
                yield pairs


def _is_pair(argument: Sequence[Token]) -> bool:
    return len(argument) > 2 and argument[0].kind is Kind.NAME and argument[1].text == "="


def _assigned_in_calls(text: str, pairs: list[Sequence[Token]]) -> set[str]:
    """The names that the file reads as variables, though nothing else sets them. Such code is written for Octave."""
    tokens = code_tokens(text)
    commands = {first.text for (first, *_), _ in statements(text)}
    if "load" in commands:
        # It may set any variable.
        return set()
    names = {name.start for name, *_ in pairs}
    first_reads: dict[str, int] = {}
    for before, token, after in zip(tokens, tokens[1:], (*tokens[2:], tokens[0]), strict=False):
        if token.kind is Kind.NAME and token.start not in names and before.text != "@" and after.text != "(":
            first_reads.setdefault(token.text, token.start)
    # A variable that is read before its pair has ended, as in `f(n=n)`, was set by another script.
    assigned = {pair[0].text for pair in pairs if first_reads.get(pair[0].text, 0) >= pair[-1].end}
    return assigned - bound_names(text) - commands - set(_CONSTANTS)
