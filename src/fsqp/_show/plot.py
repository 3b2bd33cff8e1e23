"""A picture of a run."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fsqp._arrays import Array
from fsqp._run import Group, name_of
from fsqp._show.design import Design, read_design

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PLAIN, _ACTIVE, _BROKEN, _LIMIT = "tab:blue", "tab:orange", "tab:red", "0.35"
# Beyond this many, markers merge into a band.
_MANY = 60
# Up to this many rows are each named on the axis. Beyond that their groups are, if those are no more.
_MOST_LABELS = 20
# Relative margins below this lie on the linear part of the axis.
_SMALL_MARGIN = 1e-3


def plot(result: Any) -> "Figure":
    """Draw a run: its convergence, its constraints against their limits, and for minimax its objectives.

    ``result`` is any that `report` takes. Returns the matplotlib figure:
    call its ``savefig``, or ``matplotlib.pyplot.show``. Needs the extra ``plot``.
    """
    run = read_design(result, "plot")
    try:
        from matplotlib import pyplot
        from matplotlib.ticker import MaxNLocator
    except ImportError:
        raise ImportError(
            "fsqp.plot needs matplotlib. Install it, or fsqp with its extra: pip install '.[plot]'"
        ) from None
    panels = [_objective, _errors] * bool(run.history) + [_constraints] * bool(run.constraints.values.size)
    panels += [_objectives] * (run.objectives.size > 1)
    if not panels:
        raise ValueError("there is nothing to plot: the run has no iterate and no constraint")
    columns = 2 if len(panels) == 4 else len(panels)
    rows = len(panels) // columns
    figure, grid = pyplot.subplots(
        rows, columns, figsize=(4.8 * columns, 3.3 * rows), layout="constrained", squeeze=False
    )
    for axes, panel in zip(grid.flat, panels, strict=True):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        panel(axes, run)
        axes.grid(alpha=0.25)
    if "inline" in pyplot.get_backend():
        # A notebook draws a cell's result, and then every open figure. It asks a result for this form too.
        vars(figure)["_repr_html_"] = partial(pyplot.close, figure)
    return figure


def _objective(axes: "Axes", run: Design) -> None:
    values = [record.fun for record in run.history]
    axes.plot(run.first_iteration + np.arange(len(values)), values, ".-", color=_PLAIN)
    name = "largest objective" if run.objectives.size > 1 else "objective"
    axes.set(title=f"{name.capitalize()}: {values[-1]:.8g}", xlabel="iteration", ylabel=name)


def _errors(axes: "Axes", run: Design) -> None:
    """Each norm has a unit of its own, so each is drawn as a part of its largest value."""
    for field, label in (("d0norm", "step"), ("ktnorm", "Lagrangian's gradient"), ("violation", "equality violation")):
        values = np.array([getattr(record, field) for record in run.history], dtype=float)
        if (values > 0).any():
            parts = np.where(values > 0, values, np.nan) / np.nanmax(values)
            axes.semilogy(run.first_iteration + np.arange(values.size), parts, ".-", label=label)
    axes.set(title="Convergence", xlabel="iteration", ylabel="norm / its largest value")
    if axes.lines:
        axes.legend()


def _constraints(axes: "Axes", run: Design) -> None:
    """Each margin is drawn as a part of its row's size, so that rows in any units can share the axis."""
    limited = run.constraints
    margins, active, broken = limited.relative_margins, limited.is_active, limited.is_broken
    rows = _lay_out(axes, [group for group in limited.groups if group.size], run.first)
    top = 2 * np.abs(margins[np.isfinite(margins)]).max(initial=1.0)
    bottom = -top if broken.any() else -_SMALL_MARGIN / 2
    axes.set_yscale("symlog", linthresh=_SMALL_MARGIN, linscale=1)
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    axes.minorticks_off()
    axes.set_ylim(bottom, top)
    axes.axhspan(bottom, 0, color=_BROKEN, alpha=0.08, linewidth=0)
    axes.axhline(0, color=_LIMIT, linewidth=1)
    # A row with no value lies on the lower edge.
    margins = np.where(broken & ~np.isfinite(margins), bottom, margins)
    dot = "o" if rows.size <= _MANY else "."
    for label, chosen, marker, color in (
        ("inside", ~active & ~broken & np.isfinite(margins), dot, _PLAIN),
        ("active", active, dot, _ACTIVE),
        ("broken", broken, "X", _BROKEN),
    ):
        if chosen.any():
            axes.plot(rows[chosen], margins[chosen], marker, color=color, label=label, clip_on=False)
    verdict = f"{broken.sum()} of {rows.size} broken" if broken.any() else "all met"
    axes.set(title=f"Constraints at the end: {verdict}", ylabel="relative margin")
    if axes.get_legend_handles_labels()[0]:
        _legend_above(axes)


def _lay_out(axes: "Axes", groups: list[Group], first: int) -> Array:
    """Label the horizontal axis, and return each row's place on it."""
    count = sum(group.size for group in groups)
    places, end = first + np.arange(float(count)), first + count
    if not any(group.is_named for group in groups):
        axes.set(xlim=(first - 0.5, end - 0.5), xlabel="constraint")
        return places
    if count > _MOST_LABELS >= len(groups) > 1:
        # Each group gets the same width, so that a single row is not lost beside a hundred.
        places = np.concatenate(
            [k - 0.5 + (np.arange(one.size) + 0.5) / one.size for k, one in enumerate(groups, first)]
        )
        end = first + len(groups)
        labels = {k: one.name(0) if one.size == 1 else one.title for k, one in enumerate(groups, first)}
        axes.vlines(np.arange(first + 1, end) - 0.5, 0, 1, _LIMIT, linewidth=0.5, transform=axes.get_xaxis_transform())
    else:
        labels = {first + row: name_of(groups, row) for row in range(0, count, math.ceil(count / _MOST_LABELS))}
    # A name is never read as mathtext.
    axes.set_xticks(list(labels), labels.values(), rotation=45, ha="right", rotation_mode="anchor", parse_math=False)
    axes.set_xlim(first - 0.5, end - 0.5)
    return places


def _objectives(axes: "Axes", run: Design) -> None:
    rows = run.first + np.arange(run.objectives.size)
    level = (np.abs(run.objectives) if run.absolute else run.objectives).max()
    axes.plot(rows, run.objectives, "o" if rows.size <= _MANY else "-", color=_PLAIN, label="value")
    axes.hlines([level, -level][: 1 + run.absolute], rows[0], rows[-1], color=_LIMIT, linestyles="--", label="largest")
    if (active := np.abs(run.weights) > 0).any():
        axes.plot(rows[active], run.objectives[active], "o", color=_ACTIVE, label="active")
    axes.set(title="Objectives at the end", xlabel="objective", ylabel="value")
    _legend_above(axes)


def _legend_above(axes: "Axes") -> None:
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform(np.array(axes.get_ylim()))
    axes.set_ylim(top=scale.inverted().transform(np.array([top + 0.2 * (top - bottom)]))[0])
    axes.legend(loc="upper center", ncols=3, frameon=False)
