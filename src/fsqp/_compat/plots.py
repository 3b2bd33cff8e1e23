"""Plot statements, rewritten so that what Octave lacks cannot stop a script. Every line keeps its number."""

import re
from collections.abc import Iterator

from fsqp._compat.plot_names import MAKERS, PLOT_FUNCTIONS
from fsqp._compat.syntax import Span, Statement, code_only, edited, statements

_INDEX = r"(?:\([^()=\n]*\))?"
_MADE = re.compile(
    rf"(?<![\w.])(?:(\w+){_INDEX} *= *(?:{'|'.join(sorted(MAKERS))})|\[ *[\w~]+[ ,]+(\w+) *\] *= *contour[f3]?)\b"
)
_CALL = re.compile(rf"(?:(?P<result>\w+)(?P<index>{_INDEX}) *= *)?(?P<name>\w+)(?: *\(.*\)| +[\w'\"-].*)?", re.DOTALL)
_ASSIGNMENT = re.compile(rf"({_INDEX}) *=(?!=)")
_HEADER = re.compile(r"\bfunction\b.*")
_SEMICOLON = re.compile(" *;")
_BRACKETED = re.compile(r"\([^()]*\)")


def uses_dots(text: str) -> bool:
    """Whether it reaches a plot's properties as in ``ax.FontSize``, which Octave's handles, being numbers, refuse."""
    return bool(re.search(r"[\w)]\.[A-Z]", text)) and any(_properties(code_only(text)))


def with_safe_plots(text: str) -> str:
    code = code_only(text)
    # A property that is assigned to comes first in its statement.
    heads = {statement.span.start for statement in statements(text)}
    text = edited(
        text,
        (
            (Span(*found.span("handle")), f"fsqp_plot_fields({text[slice(*found.span('handle'))]}, '{found['path']}')")
            for found in _properties(code)
            if found.start() not in heads
        ),
    )
    return edited(text, _guarded(text))


def handle_names(code: str) -> set[str]:
    """The variables that get the result of a plot function."""
    return {one or other for one, other in _MADE.findall(_HEADER.sub("", code))}


def _properties(code: str) -> Iterator[re.Match[str]]:
    if names := "|".join(handle_names(code)):
        yield from re.finditer(rf"(?<![\w.])(?P<handle>(?P<name>{names}){_INDEX})(?P<path>(?:\.[A-Z]\w*)+)", code)


def plot_statements(text: str) -> Iterator[tuple[Statement, re.Match[str]]]:
    """Each statement that does nothing but plot, with a match of its ``name``.

    That is the plot function, with a group ``result``; or the handle in ``h.Color = c``, with a group ``path``.
    """
    code = code_only(text)
    properties = {found.start(): found for found in _properties(code)}
    plots = "|".join({"0", "gca", "gcf", "groot", "findall", "findobj", "fsqp_plot_fields", *handle_names(code)})
    own = set(re.findall(r"\w+", " ".join(_HEADER.findall(code))))
    for statement in statements(text):
        start, end = statement.span
        if found := properties.get(start):
            if _ASSIGNMENT.match(code, found.end(), end):
                yield statement, found
        elif (call := _CALL.fullmatch(code, start, end)) and call["name"] not in own:
            is_plot = call["name"] in (MAKERS if call["result"] else PLOT_FUNCTIONS)
            # `set` serves other objects too, such as the systems of the control package.
            is_plot = is_plot or bool(re.match(rf"set *\([ \[]*(?:{plots})\b", call[0]))
            if is_plot and not _assigns(code[call.start("name") : end]):
                yield statement, call


def _guarded(text: str) -> Iterator[tuple[Span, str]]:
    for statement, found in plot_statements(text):
        span, is_tried = statement.span, "try" in statement.blocks
        if "path" in found.groupdict():
            yield span, _set_by_dot(text, found, span.end, is_tried)
        elif not is_tried:
            no_handle = f" {found['result']} = zeros(1, 0);" if found["result"] and not found["index"] else ""
            end = ";" if _SEMICOLON.match(found.string, span.end) else ","
            yield span, f"try, {text[slice(*span)]}{end} catch, fsqp_plot_failed('{found['name']}');{no_handle} end"


def _assigns(statement: str) -> bool:
    """As in ``area(k) = f(x)``, but not in ``plot(x, LineWidth=2)``."""
    count = 1
    while count:
        statement, count = _BRACKETED.subn("", statement)
    return "=" in statement


def _set_by_dot(text: str, target: re.Match[str], end: int, is_tried: bool) -> str:
    """The same name may be a struct elsewhere in the file, so the choice is made as it runs."""
    name, handle, path = target["name"], text[slice(*target.span("handle"))], target["path"]
    assignment = _ASSIGNMENT.match(target.string, target.end(), end)
    assert assignment
    index = text[slice(*assignment.span(1))]
    change = f"fsqp_plot = fsqp_plot_fields({handle}, '{path}'); fsqp_plot{path}{index} = fsqp_value;"
    change = f"{change} fsqp_value = fsqp_plot{path};" if index else ""
    change += f" fsqp_plot_set({handle}, '{path}', fsqp_value);"
    change = change if is_tried else f"try, {change} catch, fsqp_plot_failed(''); end,"
    return (
        f"fsqp_value ={text[assignment.end() : end]}; "
        f"if builtin('exist', '{name}', 'var') && fsqp_is_plot({name}), {change} "
        f"else, {handle}{path}{index} = fsqp_value; end, builtin('clear', 'fsqp_value', 'fsqp_plot')"
    )
