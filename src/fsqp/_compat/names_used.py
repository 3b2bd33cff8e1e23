"""The names that a file takes for functions, and the variables that each of its scopes has."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from fsqp._compat.syntax import Statement, arguments, bound_names, first_word, functions, statements, unquoted
from fsqp._compat.tokens import Kind, Token

# The arguments, counted from 0, that may be the name of a function in quotes.
_FIRST_ONLY = "feval str2func fminunc fminsearch fminbnd fzero fsolve lsqnonlin lsqcurvefit ode45 ode23 ode15s quad"
_TAKE_NAMES = dict.fromkeys(_FIRST_ONLY.split(), (0,)) | {
    "fsqp": (2, 3, 4, 5),
    "fmincon": (0, 8),
    "fminimax": (0, 8),
    "fgoalattain": (0, 10),
    "fseminf": (0, 3),
}
_EVALUATORS = ("eval", "evalc", "evalin", "assignin")


class Use(NamedTuple):
    # With the fields that follow it, which may be the rest of a name such as containers.Map.
    name: str
    position: int
    # Whether brackets follow, and whether it cannot be a variable at all, as in `@name`.
    is_called: bool = False
    is_function: bool = False


@dataclass
class Scope:
    """A script, or a function with those nested in it."""

    is_script: bool
    variables: set[str] = field(default_factory=set)
    uses: list[Use] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    # Whether it may have variables that its text does not show.
    is_open: bool = False


def scopes(text: str) -> list[Scope]:
    spans = sorted(functions(text).values())
    outer, inner = Scope(is_script=True), [Scope(False, bound_names(text[start:end])) for start, end in spans]
    rest = [text[end:start] for (_, end), (start, _) in pairwise([(0, 0), *spans, (len(text), 0)])]
    outer.variables = bound_names("\n".join(rest))
    for statement in statements(text):
        places = (
            scope for scope, (start, end) in zip(inner, spans, strict=True) if start <= statement.span.start < end
        )
        _read(statement, next(places, outer))
    if first_word(text) == "classdef":
        # Outside its methods, a class only names its superclasses.
        header = outer.statements[0]
        start = next((token.start for token in header.tokens if token.text == "<"), header.span.end)
        outer = Scope(False, uses=[use for use in outer.uses if start < use.position < header.span.end])
    return [outer, *inner]


def _read(statement: Statement, scope: Scope) -> None:
    tokens = statement.tokens
    scope.statements.append(statement)
    if tokens[0].text in ("function", "global", "persistent", "!") or "arguments" in statement.blocks:
        return
    if tokens[0].text == "syms":
        scope.variables |= {token.text for token in tokens[1:]}
    for k, token in enumerate(tokens):
        after = [one.text for one in tokens[k + 1 : k + 2]]
        if token.kind is not Kind.NAME or token.text == "end":
            continue
        if after == ["="]:
            # The name of an option, or Octave's assignment within an expression.
            scope.variables.add(token.text)
            continue
        is_handle = k > 0 and tokens[k - 1].text == "@"
        scope.uses.append(Use(".".join(_dotted(tokens, k)), token.start, after == ["("], is_handle))
        given = arguments(tokens, k + 1) if after == ["("] else [[one] for one in tokens[1:]] * (k == 0)
        if token.text in _EVALUATORS and given:
            texts = [unquoted(one) for argument in given for one in argument if one.kind in (Kind.STRING, Kind.WORD)]
            scope.variables |= {word for one in texts for word in re.findall(r"\w+", one)}
            scope.is_open |= "load" in scope.variables or any(len(one) > 1 or one[0].kind is Kind.NAME for one in given)
        for name, *more in (given[place] for place in _TAKE_NAMES.get(token.text, ()) if place < len(given)):
            text = unquoted(name).removesuffix(".m")
            if name.kind is Kind.STRING and not more and re.fullmatch(r"[A-Za-z][\w.]*", text) and text != "x":
                scope.uses.append(Use(text, name.start, True, True))


def _dotted(tokens: Sequence[Token], k: int) -> Iterator[str]:
    yield tokens[k].text
    while k + 2 < len(tokens) and tokens[k + 1].text == "." and tokens[k + 2].kind is Kind.FIELD:
        k += 2
        yield tokens[k].text
