"""A picture of a run."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fsqp._arrays import Array
from fsqp._run import History

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PLAIN, _ACTIVE, _LIMIT = "tab:blue", "tab:red", "0.35"
# Beyond this many, markers merge into a band.
_MANY = 60


class _Run(NamedTuple):
    history: History
    # Iterations and rows count from 1 in the gateway, and from 0 in SciPy's conventions.
    first: int
    objectives: Array
    weights: Array
    absolute: bool
    constraints: Array
    lower: Array
    upper: Array
    multipliers: Array


def plot(result: Any) -> "Figure":
    """Draw a run: its convergence, its constraints against their limits, and for minimax its objectives.

    ``result`` comes from `minimize`, `minimax`, or `fsqp` with ``full_output=True``. Returns the matplotlib
    figure: call its ``savefig``, or ``matplotlib.pyplot.show``. Needs the extra ``plot``.
    """
    run = _read(result)
    try:
        from matplotlib import pyplot
        from matplotlib.ticker import MaxNLocator
    except ImportError:
        raise ImportError(
            "fsqp.plot needs matplotlib. Install it, or fsqp with its extra: pip install '.[plot]'"
        ) from None
    panels = [_objective, _errors] * bool(run.history) + [_constraints] * bool(run.constraints.size)
    panels += [_objectives] * (run.objectives.size > 1)
    if not panels:
        raise ValueError("there is nothing to plot: the run has no iterate and no constraint")
    columns = 2 if len(panels) == 4 else len(panels)
    rows = len(panels) // columns
    figure, grid = pyplot.subplots(
        rows, columns, figsize=(4.8 * columns, 3.3 * rows), layout="constrained", squeeze=False
    )
    for axes, panel in zip(grid.flat, panels, strict=True):
        panel(axes, run)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(alpha=0.25)
    return figure


def _read(result: Any) -> _Run:
    # The toolbox's results carry the fields of `minimize` or `minimax` that are drawn.
    result = getattr(result, "_as_scipy", result)
    if isinstance(result, Mapping) and "constr_lb" in result:
        objectives = result.get("objectives", np.empty(0))
        limits = result["constr"], result["constr_lb"], result["constr_ub"], result["multipliers"]
        return _Run(
            result["history"], 0, objectives, result.get("weights", objectives), result.get("absolute", False), *limits
        )
    if isinstance(result, tuple) and len(result) == 6 and isinstance(result[5], Mapping):
        x, f, g, multipliers, _, details = result
        lower = np.where(np.arange(g.size) < details.get("nineq", 0), -np.inf, 0.0)
        of_constraints, weights = np.split(multipliers[x.size :], [g.size])
        return _Run(
            details["history"],
            1,
            f,
            weights,
            details.get("absolute", False),
            g,
            lower,
            np.zeros(g.size),
            of_constraints,
        )
    raise TypeError("plot needs the result of minimize or minimax, or all six results of fsqp(..., full_output=True)")


def _objective(axes: "Axes", run: _Run) -> None:
    values = [record.fun for record in run.history]
    axes.plot(run.first + np.arange(len(values)), values, ".-", color=_PLAIN)
    name = "largest objective" if run.objectives.size > 1 else "objective"
    axes.set(title=f"{name.capitalize()}: {values[-1]:.8g}", xlabel="iteration", ylabel=name)


def _errors(axes: "Axes", run: _Run) -> None:
    for field, label in (("d0norm", "step"), ("ktnorm", "Lagrangian's gradient"), ("violation", "equality violation")):
        values = np.array([getattr(record, field) for record in run.history], dtype=float)
        if (values > 0).any():
            axes.semilogy(run.first + np.arange(values.size), np.where(values > 0, values, np.nan), ".-", label=label)
    axes.set(title="Convergence", xlabel="iteration", ylabel="norm")
    if axes.lines:
        axes.legend()


def _constraints(axes: "Axes", run: _Run) -> None:
    rows = run.first + np.arange(run.constraints.size)
    limits, places = np.concatenate((run.lower, run.upper)), np.tile(rows, 2)
    present = np.isfinite(limits)
    axes.hlines(limits[present], places[present] - 0.4, places[present] + 0.4, color=_LIMIT, label="limit")
    axes.plot(rows, run.constraints, "o" if rows.size <= _MANY else ".", color=_PLAIN, label="value")
    _mark_active(axes, rows, run.constraints, (np.abs(run.multipliers) > 0) | (run.lower == run.upper))
    axes.set(title="Constraints at the end", xlabel="constraint", ylabel="value")


def _objectives(axes: "Axes", run: _Run) -> None:
    rows = run.first + np.arange(run.objectives.size)
    level = (np.abs(run.objectives) if run.absolute else run.objectives).max()
    axes.plot(rows, run.objectives, "o" if rows.size <= _MANY else "-", color=_PLAIN, label="value")
    axes.hlines([level, -level][: 1 + run.absolute], rows[0], rows[-1], color=_LIMIT, linestyles="--", label="largest")
    _mark_active(axes, rows, run.objectives, np.abs(run.weights) > 0)
    axes.set(title="Objectives at the end", xlabel="objective", ylabel="value")


def _mark_active(axes: "Axes", rows: Any, values: Array, active: Any) -> None:
    if active.any():
        axes.plot(rows[active], values[active], "o", color=_ACTIVE, label="active")
    # Room for the legend, above the data.
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top + 0.2 * (top - bottom))
    axes.legend(loc="upper center", ncols=3, frameon=False)
