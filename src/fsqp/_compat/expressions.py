"""The expressions of a statement, as trees. Like the tokeniser, it accepts anything."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from fsqp._compat.tokens import Kind, Token


class Form(Enum):
    # A name, a number, a string, or a token that fits nowhere.
    ATOM = auto()
    # The parts are the operands, and the tokens are the operators between them, which all bind equally.
    CHAIN = auto()
    # The parts are what is indexed or called, and then the arguments. The token is the opening bracket.
    INDEX = auto()
    # The part is the struct, and the token the field's name.
    FIELD = auto()
    # The parts are the elements, and the token is the opening bracket.
    BRACKET = auto()
    # A sign, a transpose or an anonymous function.
    OTHER = auto()


class Node(NamedTuple):
    form: Form
    start: int
    end: int
    tokens: Sequence[Token]
    parts: Sequence["Node"] = ()

    @property
    def text(self) -> str:
        return self.tokens[0].text

    def walk(self) -> Iterator["Node"]:
        """Each node before its parts."""
        yield self
        for part in self.parts:
            yield from part.walk()


COMPARISONS = ("==", "~=", "<", "<=", ">", ">=")
# From the loosest to the tightest. Nothing here needs to tell a product from a power.
_LEVELS = (("=",), ("|", "&"), COMPARISONS, (":",), ("+", "-"), ("*", "/", "\\", "^", "."))
_SEPARATORS = (",", ";", "\n")


def expressions(statement: Sequence[Token]) -> list[Node]:
    """Without the keyword, if it starts with one. A command such as ``hold on`` has none."""
    is_command = len(statement) > 1 and statement[0].kind is Kind.NAME and statement[1].kind in (Kind.WORD, Kind.STRING)
    return [] if is_command else _Parser(statement[statement[0].kind is Kind.KEYWORD :]).sequence(False)


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens, self._k = tokens, 0

    def sequence(self, in_matrix: bool) -> list[Node]:
        """Up to a closing bracket, which is taken too."""
        nodes = []
        while (token := self._peek()) and token.kind is not Kind.CLOSE:
            if token.text in _SEPARATORS:
                self._k += 1
            else:
                nodes.append(self._chain(0, in_matrix))
        self._k += token is not None
        return nodes

    def _chain(self, level: int, in_matrix: bool) -> Node:
        if level == len(_LEVELS):
            return self._operand(in_matrix)
        parts, operators = [self._chain(level + 1, in_matrix)], []
        while (token := self._peek()) and token.text in _LEVELS[level] and self._has_operand(1):
            # In `[a -b]` the sign starts the next element.
            if in_matrix and token.text in "+-" and self._follows_space(0) and not self._follows_space(1):
                break
            operators.append(token)
            # The tokeniser gives `&&` and `.*` in two pieces.
            is_pair = token.text in "&|." and self._tokens[self._k + 1].text in _LEVELS[level] and self._has_operand(2)
            self._k += 1 + is_pair
            parts.append(self._chain(level + 1, in_matrix))
        return Node(Form.CHAIN, parts[0].start, parts[-1].end, operators, parts) if operators else parts[0]

    def _operand(self, in_matrix: bool) -> Node:
        token = self._tokens[self._k]
        self._k += 1
        if token.text in ("+", "-", "~", "!", "@") and self._has_operand(0):
            is_function = token.text == "@" and self._tokens[self._k].text == "("
            if is_function:
                self._k += 1
                self.sequence(False)
            if not self._has_operand(0):
                return Node(Form.OTHER, token.start, self._end, [token])
            part = self._chain(1, in_matrix) if is_function else self._operand(in_matrix)
            return Node(Form.OTHER, token.start, part.end, [token], [part])
        if token.kind is Kind.OPEN:
            parts = self.sequence(token.text != "(")
            return self._suffixed(Node(Form.BRACKET, token.start, self._end, [token], parts), in_matrix)
        return self._suffixed(Node(Form.ATOM, token.start, token.end, [token]), in_matrix)

    def _suffixed(self, node: Node, in_matrix: bool) -> Node:
        while token := self._peek():
            after = self._peek(1)
            if token.text in ("(", "{") and not (in_matrix and self._follows_space(0)):
                self._k += 1
                parts = self.sequence(token.text == "{")
                node = Node(Form.INDEX, node.start, self._end, [token], [node, *parts])
            elif token.text == "." and after and (after.kind is Kind.FIELD or after.text == "("):
                self._k += 2
                parts = self.sequence(False) if after.text == "(" else []
                node = Node(Form.FIELD, node.start, self._end, [after], [node, *parts])
            elif token.kind is Kind.TRANSPOSE:
                self._k += 1
                node = Node(Form.OTHER, node.start, token.end, [token], [node])
            else:
                break
        return node

    @property
    def _end(self) -> int:
        return self._tokens[self._k - 1].end

    def _peek(self, ahead: int = 0) -> Token | None:
        return self._tokens[self._k + ahead] if self._k + ahead < len(self._tokens) else None

    def _has_operand(self, ahead: int) -> bool:
        token = self._peek(ahead)
        return token is not None and token.kind is not Kind.CLOSE and token.text not in _SEPARATORS

    def _follows_space(self, ahead: int) -> bool:
        return self._tokens[self._k + ahead].start > self._tokens[self._k + ahead - 1].end
