"""Plot statements, rewritten so that what Octave lacks cannot stop a script. Every line keeps its number."""

import re
from collections.abc import Iterator, Sequence

from fsqp._compat.plot_names import MAKERS, PLOT_FUNCTIONS
from fsqp._compat.syntax import Span, Statement, code_only, edited, is_script, rough_code, statements
from fsqp._compat.tokens import Kind, Token

# A name where a statement or its right side may start, unless it is plainly a variable.
_WORD = re.compile(r"(?:[\n,;=)]|else|try|wise|\.\.\..*\n)[ \t]*+([a-z]\w++)(?![ \t]*+[=)\]*/+^])")
_PLOT_WORDS = PLOT_FUNCTIONS | {"set", "get"}
# Parts of a plot that only MATLAB has, and that code fetches only to set their properties.
_GETS_A_PART = re.compile(r"get *\(.*\b(?:Annotation|LegendInformation|[XYZ]Axis|[XYZ]Ruler|BaseLine)['\"] *\)$")
_INDEX = r"(?:\([^()=\n]*\))?"
_MADE = re.compile(
    rf"(?<![\w.])(?:(\w+){_INDEX} *= *(?:{'|'.join(sorted(MAKERS))})|\[ *[\w~]+[ ,]+(\w+) *\] *= *contour[f3]?)\b"
)
_CALL = re.compile(rf"(?:(?P<result>\w+)(?P<index>{_INDEX}) *= *)?(?P<name>\w+)(?: *\(.*\)| +[\w'\"-].*)?", re.DOTALL)
_ASSIGNMENT = re.compile(rf"({_INDEX}) *=(?!=)")
_HEADER = re.compile(r"\bfunction\b.*")
_SEMICOLON = re.compile(" *;")
_BRACKETED = re.compile(r"\([^()]*\)")


def with_safe_plots(text: str) -> str:
    if _PLOT_WORDS.isdisjoint(_WORD.findall(rough_code(text))):
        return text
    targets = {start for statement in statements(text) for start in _targets(statement)}
    text = edited(
        text,
        (
            (Span(*found.span("handle")), f"fsqp_plot_fields({text[slice(*found.span('handle'))]}, '{found['path']}')")
            for found in _properties(code_only(text))
            if found.start() not in targets
        ),
    )
    return edited(text, _guarded(text))


def _targets(statement: Statement) -> set[int]:
    """Where the variables start that it may assign to, as in ``p.A = 1`` and ``[p.A, q.B] = f()``."""
    tokens = statement.tokens
    equals = next((k for k, token in enumerate(tokens) if token.text == "=" and token.depth == 0), 0)
    several = tokens[:equals] if tokens[0].text == "[" else ()
    return {tokens[0].start, *(token.start for token in several if token.depth == 1)}


def _handle_names(code: str) -> set[str]:
    """The variables that get the result of a plot function."""
    return {one or other for one, other in _MADE.findall(_HEADER.sub("", code))}


def _properties(code: str) -> Iterator[re.Match[str]]:
    if names := "|".join(_handle_names(code)):
        yield from re.finditer(rf"(?<![\w.])(?P<handle>(?P<name>{names}){_INDEX})(?P<path>(?:\.[A-Z]\w*)+)", code)


def _plot_statements(text: str) -> Iterator[tuple[Statement, re.Match[str]]]:
    """Each statement that does nothing but plot, with a match of its ``name``.

    That is the plot function, with a group ``result``; or the handle in ``h.Color = c``, with a group ``path``.
    """
    code = code_only(text)
    properties = {found.start(): found for found in _properties(code)}
    in_script = is_script(text)
    own = set(re.findall(r"\w+", " ".join(_HEADER.findall(code))))
    for statement in statements(text):
        start, end = statement.span
        # A class's properties and a function's arguments are declared by bare names.
        if "arguments" in statement.blocks or not (in_script or "function" in statement.blocks):
            continue
        if found := properties.get(start):
            if _ASSIGNMENT.match(code, found.end(), end):
                yield statement, found
        elif (call := _CALL.fullmatch(code, start, end)) and call["name"] not in own:
            is_plot = call["name"] in (MAKERS if call["result"] else PLOT_FUNCTIONS)
            # `set` serves other objects too, such as the systems of the control package. That is told as it runs.
            is_plot = is_plot or (call["name"] == "set" and not call["result"])
            is_plot = is_plot or bool(_GETS_A_PART.match(text, call.start("name"), end))
            if is_plot and not _assigns(code[call.start("name") : end]):
                yield statement, call


def _guarded(text: str) -> Iterator[tuple[Span, str]]:
    for statement, found in _plot_statements(text):
        span, is_tried = statement.span, "try" in statement.blocks
        if "path" in found.groupdict():
            yield span, _set_by_dot(text, found, statement, is_tried)
        elif not is_tried:
            no_handle = f" {found['result']} = zeros(1, 0);" if found["result"] and not found["index"] else ""
            end = ";" if _SEMICOLON.match(found.string, span.end) else ","
            subject = re.match(r"set *\([ \[]*(\w+)", found[0])
            names = f"'{found['name']}'" + (f", '{subject[1]}'" if subject else "")
            yield span, f"try, {text[slice(*span)]}{end} catch, fsqp_plot_failed({names});{no_handle} end"


def _assigns(statement: str) -> bool:
    """As in ``area(k) = f(x)``, but not in ``plot(x, LineWidth=2)``."""
    count = 1
    while count:
        statement, count = _BRACKETED.subn("", statement)
    return "=" in statement


def _set_by_dot(text: str, target: re.Match[str], statement: Statement, is_tried: bool) -> str:
    """The same name may be a struct elsewhere in the file. That gets the statement as it was."""
    name, path, span = target["name"], target["path"], statement.span
    handle = _on_one_line([token for token in statement.tokens if token.end <= target.end("handle")])
    rest = _on_one_line([token for token in statement.tokens if token.start >= target.end()])
    change = f"fsqp_plot = fsqp_plot_fields({handle}, '{path}');" if rest[0] == "(" else "fsqp_plot = struct();"
    change += f" fsqp_plot{path} {rest}; fsqp_plot_set({handle}, '{path}', fsqp_plot{path});"
    change = change if is_tried else f"try, {change} catch, fsqp_plot_failed(''); end,"
    end = ";" if _SEMICOLON.match(target.string, span.end) else ","
    return (
        f"if builtin('exist', '{name}', 'var') && fsqp_is_plot({name}), {change} builtin('clear', 'fsqp_plot'); "
        f"else, {text[slice(*span)]}{end} end"
    )


def _on_one_line(tokens: Sequence[Token]) -> str:
    pieces, done = [], tokens[0].start
    for token in tokens:
        pieces += [
            " " * (token.start > done),
            token.text if token.kind is Kind.STRING else token.text.replace("\n", ";"),
        ]
        done = token.end
    return "".join(pieces)
