"""Plot statements, rewritten so that what Octave lacks cannot stop a script. Every line keeps its number."""

import re
from collections.abc import Iterator

from fsqp._octave.syntax import Span, code_only, edited, statements

# Their result is a handle and nothing else, so no number depends on one that is skipped.
_MAKERS = (
    "animatedline|annotation|area|axes|bar|bar3|barh|bubblechart|camlight|colorbar|errorbar|ezcontour|ezmesh|ezplot|"
    "ezsurf|fcontour|figure|fill|fill3|fimplicit|findall|findobj|fmesh|fplot|fplot3|fsurf|gca|gcf|gobjects|groot|"
    "heatmap|histogram|image|imagesc|legend|light|line|loglog|mesh|meshc|nexttile|patch|pcolor|pie|plot|plot3|polar|"
    "polaraxes|polarplot|quiver|quiver3|rectangle|scatter|scatter3|semilogx|semilogy|sgtitle|stairs|stem|stem3|"
    "subplot|subtitle|surf|surface|surfc|text|tiledlayout|title|trimesh|triplot|trisurf|xlabel|xline|ylabel|yline|zlabel"
)
_OTHERS = (
    "addpoints|alpha|axis|box|caxis|cla|clabel|clearpoints|clf|clim|colormap|colororder|comet|contour|contour3|"
    "contourf|daspect|datacursormode|drawnow|exportgraphics|fontname|fontsize|grid|hist|hold|lighting|linkaxes|"
    "material|movegui|movie|pbaspect|plotyy|print|rotate3d|saveas|savefig|shading|shg|suptitle|uistack|view|"
    "[xyzr]lim|[xyz]tick(?:s|labels|angle|format)|yyaxis|zoom"
)
_INDEX = r"(?:\([^()=\n]*\))?"
_MADE = re.compile(rf"(?<![\w.])(?:(\w+){_INDEX} *= *(?:{_MAKERS})|\[ *[\w~]+[ ,]+(\w+) *\] *= *contour[f3]?)\b")
_CALL = re.compile(rf"(?:(?P<result>\w+)(?P<index>{_INDEX}) *= *)?(?P<name>\w+)(?: *\(.*\)| +[\w'\"-].*)?", re.DOTALL)
_BRACKETED = re.compile(r"\([^()]*\)")


def uses_dots(text: str) -> bool:
    """Whether it reaches a plot's properties as in ``ax.FontSize``, which Octave's handles, being numbers, refuse."""
    return bool(re.search(r"[\w)]\.[A-Z]", text)) and any(_properties(code_only(text)))


def with_safe_plots(text: str) -> str:
    code = code_only(text)
    # A property that is assigned to comes first in its statement.
    heads = {span.start for span in statements(code)}
    text = edited(
        text,
        (
            (Span(*found.span("handle")), f"fsqp_plot_fields({text[slice(*found.span('handle'))]}, '{found['path']}')")
            for found in _properties(code)
            if found.start() not in heads
        ),
    )
    return edited(text, _guarded(text, code_only(text)))


def _handles(code: str) -> set[str]:
    return {one or other for one, other in _MADE.findall(code)}


def _properties(code: str) -> Iterator[re.Match[str]]:
    if names := "|".join(_handles(code)):
        yield from re.finditer(rf"(?<![\w.])(?P<handle>(?P<name>{names}){_INDEX})(?P<path>(?:\.[A-Z]\w*)+)", code)


def _guarded(text: str, code: str) -> Iterator[tuple[Span, str]]:
    properties = {found.start(): found for found in _properties(code)}
    plot = "|".join({"0", "gca", "gcf", "groot", "findall", "findobj", "fsqp_plot_fields", *_handles(code)})
    own = set(re.findall(r"\w+", " ".join(re.findall(r"\bfunction\b.*", code))))
    for span in statements(code):
        statement, bare = text[span.start : span.end], code[span.start : span.end]
        if found := properties.get(span.start):
            if assignment := re.compile(rf"({_INDEX}) *=(?!=)").match(code, found.end(), span.end):
                yield span, _set_by_dot(text, found, assignment, span.end)
        elif (call := _CALL.fullmatch(bare)) and call["name"] not in own:
            is_plot = re.fullmatch(_MAKERS if call["result"] else f"{_MAKERS}|{_OTHERS}", call["name"])
            # `set` serves other objects too, such as the systems of the control package.
            if (is_plot or re.match(rf"set *\([ \[]*(?:{plot})\b", bare)) and not _assigns(bare[call.start("name") :]):
                no_handle = f" {call['result']} = zeros(1, 0);" if call["result"] and not call["index"] else ""
                end = ";" if code[span.end :].lstrip(" \t").startswith(";") else ","
                yield span, f"try, {statement}{end} catch, fsqp_plot_failed('{call['name']}');{no_handle} end"


def _assigns(statement: str) -> bool:
    """As in ``area(k) = f(x)``, but not in ``plot(x, LineWidth=2)``."""
    count = 1
    while count:
        statement, count = _BRACKETED.subn("", statement)
    return "=" in statement


def _set_by_dot(text: str, target: re.Match[str], assignment: re.Match[str], end: int) -> str:
    """The same name may be a struct elsewhere in the file, so the choice is made as it runs."""
    name, handle, path = target["name"], text[slice(*target.span("handle"))], target["path"]
    index = text[slice(*assignment.span(1))]
    change = f"fsqp_plot = fsqp_plot_fields({handle}, '{path}'); fsqp_plot{path}{index} = fsqp_value;"
    change = f"{change} fsqp_value = fsqp_plot{path};" if index else ""
    return (
        f"fsqp_value ={text[assignment.end() : end]}; "
        f"if builtin('exist', '{name}', 'var') && fsqp_is_plot({name}), "
        f"try, {change} fsqp_plot_set({handle}, '{path}', fsqp_value); catch, fsqp_plot_failed(''); end, "
        f"else, {handle}{path}{index} = fsqp_value; end, builtin('clear', 'fsqp_value', 'fsqp_plot')"
    )
