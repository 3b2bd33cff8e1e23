"""A result as a table."""

import html
import math
import textwrap
from typing import Any, NamedTuple, Self

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._run import name_of
from fsqp._show.design import NEAR_LIMIT, ON_LIMIT, Design, Limited, read_design

# A table of more rows than this is cut down to the broken and the active rows, and
SHORT_LIST = 20
# this many of the others, those nearest to their limits.
NEAREST = 5
# Even of the broken and the active rows, at most this many are shown.
LONGEST_LIST = 100
WIDTH = 100
_KEY = "cost: the change in the objective for each unit by which the active limit is raised."


class _Table(NamedTuple):
    head: list[str]
    rows: list[list[str]]
    # What was left out.
    foot: str


class Report(str):
    """Text, which a notebook shows as tables."""

    _html: str

    @classmethod
    def of(cls, parts: list[str | _Table]) -> Self:
        report = cls("\n\n".join(textwrap.fill(one, WIDTH) if isinstance(one, str) else _as_text(one) for one in parts))
        report._html = "\n".join(_paragraph(one) if isinstance(one, str) else _as_html(one) for one in parts)
        return report

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def report(result: Any, *, full: bool = False) -> str:
    """A table of each variable and constraint: its value, limits and margin, whether it is active, and its cost.

    The cost is the change in the objective for each unit by which the active limit is raised. A list of more than 20
    rows shows the broken and the active ones and the 5 nearest to their limits, unless ``full`` is set.

    ``result`` comes from `minimize`, `minimax`, a nonlinear solver of the toolbox, or `fsqp` with
    ``full_output=True``. Print the text that is returned, or leave it as the last line of a notebook's cell.
    """
    design = read_design(result, "report")
    if not (design.variables or design.history or design.constraints.values.size):
        raise ValueError("there is nothing to report: this result holds no design. It takes those of nonlinear solvers")
    parts: list[str | _Table] = [design.message] if design.message else []
    if math.isfinite(design.fun):
        parts.append(f"{'Largest objective' if design.objectives.size > 1 else 'Objective'}: {design.fun:.8g}")
    if design.objectives.size > 1:
        parts.append(_objectives(design, full))
    lists = ("variable", design.variables), ("constraint", design.constraints)
    parts += [_limited(kind, rows, full) for kind, rows in lists if rows and rows.values.size]
    if any((rows.is_active & np.isfinite(rows.costs)).any() for _, rows in lists if rows):
        parts.append(_KEY)
    return Report.of(parts)


def _limited(kind: str, rows: Limited, full: bool) -> _Table:
    margins = np.nan_to_num(rows.relative_margins, nan=-np.inf)
    shown, foot = _chosen(margins, int((rows.is_active | rows.is_broken).sum()), full)
    lines = []
    for k in shown.tolist():
        state = "BROKEN" if rows.is_broken[k] else "active" if rows.is_active[k] else ""
        numbers = map(_number, (rows.values[k], rows.lower[k], rows.upper[k], rows.margins[k]))
        lines.append([name_of(rows.groups, k), *numbers, state, _number(rows.costs[k]) if rows.is_active[k] else ""])
    head = [kind, "value", "lower", "upper", "margin", "state", "cost"]
    # A run that ended before its first gradient has no multipliers.
    columns = len(head) - int(np.isnan(rows.costs).all())
    return _Table(head[:columns], [line[:columns] for line in lines], foot)


def _objectives(design: Design, full: bool) -> _Table:
    margins = design.fun - (np.abs(design.objectives) if design.absolute else design.objectives)
    # As for a constraint: the smaller of the relative margin and the weight is the one that is on its way to 0.
    size = max(abs(design.fun), np.ptp(margins))
    is_active = margins <= np.fmax(np.minimum(np.abs(design.weights), NEAR_LIMIT), ON_LIMIT) * size
    shown, foot = _chosen(np.where(is_active, 0.0, margins), int(is_active.sum()), full)
    lines = []
    for k in shown.tolist():
        rest = ["0", "active", _number(design.weights[k])] if is_active[k] else [_number(margins[k]), "", ""]
        lines.append([str(k + design.first), _number(design.objectives[k]), *rest])
    return _Table(["objective", "value", "margin", "state", "weight"], lines, foot)


def _chosen(margins: Array, pressed: int, full: bool) -> tuple[Indices, str]:
    """The rows to show, in the user's order, and a line on the rest. ``pressed`` counts the broken and active ones."""
    count = margins.size if full or margins.size <= SHORT_LIST else min(pressed, LONGEST_LIST) + NEAREST
    shown = np.sort(np.argsort(margins, kind="stable")[:count])
    if shown.size == margins.size:
        return shown, ""
    rest = f"{pressed - shown.size} of them active or broken" if pressed > shown.size else "none nearer to a limit"
    return shown, f"... and {margins.size - shown.size} more, {rest}. full=True shows all."


def _number(value: float) -> str:
    return f"{value + 0.0:.6g}" if math.isfinite(value) else "" if math.isinf(value) else "?"


def _as_text(table: _Table) -> str:
    lines = [table.head, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = ("  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip() for line in lines)
    return "\n".join([*aligned, table.foot]).rstrip()


def _as_html(table: _Table) -> str:
    def line(cells: list[str], tag: str) -> str:
        style = (
            ' style="color: #d62728"'
            if "BROKEN" in cells[1:]
            else ' style="font-weight: bold"' * ("active" in cells[1:])
        )
        name, *others = map(html.escape, cells)
        rest = "".join(f"<{tag}>{one}</{tag}>" for one in others)
        return f'<tr{style}><{tag} style="text-align: left">{name}</{tag}>{rest}</tr>'

    body = "\n".join(line(row, "td") for row in table.rows)
    foot = _paragraph(table.foot) if table.foot else ""
    return f"<table>\n<thead>{line(table.head, 'th')}</thead>\n<tbody>\n{body}\n</tbody>\n</table>{foot}"


def _paragraph(text: str) -> str:
    return f"<p>{html.escape(text)}</p>"
