"""Which expressions of a file are strings in MATLAB, as far as its own text shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fsqp._compat.expressions import Form, Node, expressions
from fsqp._compat.syntax import Statement, functions, statements
from fsqp._compat.tokens import Kind

# These give a string if their first argument is one, and these if any is.
_KEEP_FIRST = ("sprintf", "upper", "lower", "strtrim", "deblank", "regexprep", "erase", "replace", "strip")
_KEEP_ANY = ("strcat", "fullfile", "strrep", "append")
_CONVERTERS = ("char", "convertStringsToChars", "cellstr")
# Enough for a string to pass through a few of the file's own functions.
_PASSES = 4


class Strings:
    """The places that hold a string at one statement.

    A place is a variable ``s``, a field ``.goal`` of any struct, the elements ``c{}`` of a cell, or a result ``f()``.
    """

    def __init__(self) -> None:
        # Fields, results and globals hold throughout the file.
        self._shared: set[str] = set()
        # For each function, the positions of the arguments for which some call passes a string.
        self._passed: defaultdict[str, set[int]] = defaultdict(set)
        self._local: set[str] = set()
        self._globals: set[str] = set()

    def holds(self, node: Node) -> bool:
        if node.form is Form.CHAIN:
            return node.text in "+-" and any(map(self.holds, node.parts))
        if node.form is Form.BRACKET:
            return node.text != "{" and any(map(self.holds, node.parts))
        if node.form is Form.INDEX and node.text == "(":
            name, given = called_name(node), node.parts[1:]
            decisive = given[:1] if name in _KEEP_FIRST else given if name in _KEEP_ANY else ()
            return name == "string" or f"{name}()" in self._shared or any(map(self.holds, decisive))
        if node.form is Form.OTHER:
            return node.tokens[0].kind is Kind.TRANSPOSE and self.holds(node.parts[0])
        return is_literal(node) or any(_place(node) in places for places in (self._local, self._shared))

    def through(self, text: str) -> Iterator[tuple[Statement, list[Node]]]:
        """The statements that may involve a string. While one is yielded, `holds` answers for it."""
        for _ in range(_PASSES):
            known = len(self._shared), sum(map(len, self._passed.values()))
            for _ in self._one_pass(text):
                pass
            if known == (len(self._shared), sum(map(len, self._passed.values()))):
                break
        return self._one_pass(text)

    def _one_pass(self, text: str) -> Iterator[tuple[Statement, list[Node]]]:
        outermost, self._local, self._globals = dict(functions(text).values()), set(), set()
        of_script, end, name, result = self._local, -1, "", ""
        for statement in statements(text):
            tokens = statement.tokens
            if tokens[0].start >= end >= 0:
                self._local, end, result = of_script, -1, ""
            if tokens[0].text == "function":
                if tokens[0].start in outermost:
                    self._local, end = set(), outermost[tokens[0].start]
                name, result = self._enter(expressions(tokens))
            elif tokens[0].text == "global":
                self._globals |= {token.text for token in tokens[1:]}
            elif self._may_matter(statement):
                nodes = expressions(tokens)
                yield statement, nodes
                self._learn(nodes, is_certain=set(statement.blocks) <= {"function"})
                if result in self._local:
                    self._shared.add(f"{name}()")

    def _may_matter(self, statement: Statement) -> bool:
        names = {place.strip(".{}()") for place in self._local | self._shared} | {"string"}
        return any(token.text in names or token.text[0] == '"' for token in statement.tokens)

    def _enter(self, header: Sequence[Node]) -> tuple[str, str]:
        """The function's name, and that of its first result."""
        if not header:
            return "", ""
        *results, call = header[0].parts if header[0].form is Form.CHAIN else header[:1]
        name = called_name(call) or call.text
        self._local |= {one.text for k, one in enumerate(call.parts[1:]) if k in self._passed[name]}
        return name, (results[0].parts or results)[0].text if results else ""

    def _learn(self, nodes: Sequence[Node], is_certain: bool) -> None:
        for node in (one for top in nodes for one in top.walk()):
            if name := called_name(node):
                given = node.parts[1:]
                self._passed[name] |= {k for k, one in enumerate(given) if self.holds(one)}
                if name == "struct":
                    pairs = zip(given[::2], given[1::2], strict=False)
                    self._shared |= {f".{field.text[1:-1]}" for field, value in pairs if self.holds(value)}
            elif node.form is Form.CHAIN and node.text == "=" and (place := _place(node.parts[0])):
                value = node.parts[-1]
                places = self._shared if place[0] == "." or place.removesuffix("{}") in self._globals else self._local
                if self.holds(value):
                    places.add(place)
                elif value.form is Form.BRACKET and any(map(self.holds, value.parts)):
                    places.add(f"{place}{{}}")
                elif node.parts[0].form is Form.ATOM and (is_certain or called_name(value) in _CONVERTERS):
                    self._local -= {place, f"{place}{{}}"}


def is_literal(node: Node) -> bool:
    return node.form is Form.ATOM and node.tokens[0].kind is Kind.STRING and node.text[0] == '"'


def called_name(node: Node) -> str:
    """The f of ``f(...)``, or ''."""
    is_call = node.form is Form.INDEX and node.text == "(" and node.parts[0].form is Form.ATOM
    return node.parts[0].text if is_call else ""


def _place(node: Node) -> str:
    if node.form is Form.INDEX and node.text == "{":
        return (cell := _place(node.parts[0])) and f"{cell}{{}}"
    if node.tokens[0].kind is Kind.FIELD:
        return f".{node.text}"
    return node.text if node.form is Form.ATOM and node.tokens[0].kind is Kind.NAME else ""
