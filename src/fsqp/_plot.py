"""A picture of a run."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fsqp._arrays import Array, Mask
from fsqp._run import History

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PLAIN, _ACTIVE, _BROKEN, _LIMIT = "tab:blue", "tab:orange", "tab:red", "0.35"
# Beyond this many, markers merge into a band.
_MANY = 60
# A row is on its limit if reaching it is worth less than this part of the objective, which holds in any units.
_SLIGHT_WORTH = 1e-6
# How far a row may pass its limit: by rounding, and as an equality in a run that did not end solved.
_ROUNDING, _EQUALITY_TOLERANCE = 1e-13, 1e-8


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
    is_solved: bool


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
    if "inline" in pyplot.get_backend():
        # A notebook draws a cell's result, and then every open figure. It asks a result for this form too.
        vars(figure)["_repr_html_"] = partial(pyplot.close, figure)
    return figure


def _read(result: Any) -> _Run:
    # The toolbox's results carry the fields of `minimize` or `minimax` that are drawn.
    result = getattr(result, "_as_scipy", result)
    if isinstance(result, Mapping) and "constr_lb" in result:
        objectives = result.get("objectives", np.empty(0))
        limits = result["constr"], result["constr_lb"], result["constr_ub"], result["multipliers"]
        weights, absolute = result.get("weights", objectives), result.get("absolute", False)
        return _Run(result["history"], 0, objectives, weights, absolute, *limits, result.get("success", False))
    if isinstance(result, tuple) and len(result) == 6 and isinstance(result[5], Mapping):
        x, f, g, multipliers, info, details = result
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
            info == 0,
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
    margins, active, broken = _margins(run)
    sizes = np.abs(margins[np.isfinite(margins) & (margins != 0)])
    # Logarithmic on both sides of the limit, so that rows in any units can be told from it.
    least, most = (np.floor(np.log10(sizes.min())), np.ceil(np.log10(sizes.max()))) if sizes.size else (0.0, 0.0)
    stride = np.ceil(max(most - least, 1.0) / (2 if broken.any() else 4))
    decades = stride * np.ceil(max(most - least, 1.0) / stride)
    axes.set_yscale("symlog", linthresh=10**least, linscale=0.3 * decades)
    ticks = 10 ** np.arange(least, least + decades + 1, stride)
    axes.set_yticks([*(-ticks if broken.any() else ()), 0, *ticks])
    axes.minorticks_off()
    reach = 10 ** (least + 1.15 * decades)
    bottom = -reach if broken.any() else -(10**least) / 2
    axes.set(xlim=(rows[0] - 0.5, rows[-1] + 0.5), ylim=(bottom, reach))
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
    axes.set(title=f"Constraints at the end: {verdict}", xlabel="constraint", ylabel="margin to the nearer limit")
    if axes.get_legend_handles_labels()[0]:
        _legend_above(axes)


def _margins(run: _Run) -> tuple[Array, Mask, Mask]:
    """How far each row is inside its nearer limit, and which are active, at 0, and which broken."""
    with np.errstate(invalid="ignore"):
        margins = np.fmin(run.constraints - run.lower, run.upper - run.constraints)
        worth = np.abs(run.multipliers * margins)
    margins[np.isinf(run.lower) & np.isinf(run.upper)] = np.inf
    is_equality, size = run.lower == run.upper, np.abs(np.nan_to_num(run.constraints, posinf=0.0, neginf=0.0))
    allowed = np.where(is_equality, _EQUALITY_TOLERANCE, _ROUNDING) * np.maximum(size, 1.0)
    # Every iterate meets the inequalities, and a solution the equalities, whatever rounding their units bring.
    is_known_met = np.where(is_equality, run.is_solved, bool(run.history))
    broken = ~(margins >= -allowed) & ~is_known_met
    if not (run.history or broken.any()):
        # No feasible point was found, so the fault is in a row of very small units.
        broken = margins < 0
    objective = np.median([abs(record.fun) for record in run.history] or [0.0])
    is_pressed = (np.abs(run.multipliers) > 0) & (worth <= _SLIGHT_WORTH * objective)
    active = ~broken & (is_pressed | (margins <= _ROUNDING * size))
    return np.where(active, 0.0, margins), active, broken


def _objectives(axes: "Axes", run: _Run) -> None:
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
