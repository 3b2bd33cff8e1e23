"""Any front end's result in one form, with each variable and constraint judged against its limits."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fsqp._arrays import TINY, Array, Mask
from fsqp._run import Group, History, facts_of

# How far a row may pass its limit: by rounding, and as an equality in a run that did not end solved.
ROUNDING, EQUALITY_TOLERANCE = 1e-13, 1e-8
# A row is active if its relative margin is at most this,
ON_LIMIT = 1e-7
# or if it is at most this and below the relative multiplier, |multiplier| size / |objective|. The interior step leaves
# every row a margin and a multiplier, and the smaller of the two is the one that is on its way to 0.
NEAR_LIMIT = 1e-3


class Limited(NamedTuple):
    """The variables, or the constraints."""

    groups: list[Group]
    values: Array
    lower: Array
    upper: Array
    # The change in the objective for each unit by which the nearer limit rises. NaN if it is unknown.
    costs: Array
    # How far inside the nearer limit: in the row's own unit, and as a part of the row's size. 0 where active.
    margins: Array
    relative_margins: Array
    is_active: Mask
    is_broken: Mask


class Design(NamedTuple):
    message: str
    fun: float
    history: History
    # Iterations count from 1 only in the gateway. Rows and objectives count from 0 only in SciPy's conventions.
    first_iteration: int
    first: int
    # Those of a minimax problem.
    objectives: Array
    weights: Array
    absolute: bool
    # None for a result that an earlier release pickled.
    variables: Limited | None
    constraints: Limited


def read_design(result: Any, caller: str) -> Design:
    facts, fields = facts_of(result), _fields(result, caller)
    history, first, values = fields["history"], fields.get("first", 0), fields["constr"]
    scale = float(np.median([abs(record.fun) for record in history] or [0.0]))
    groups = [Group(*one) for one in facts.get("constr_names", [("constraint", values.size, "{} {}", first)])]
    lower, upper, costs = fields["constr_lb"], fields["constr_ub"], fields["multipliers"]
    # Every iterate meets the inequalities, and a solution the equalities, whatever rounding their units bring.
    is_met = np.where(lower == upper, fields.get("success", False), facts.get("is_feasible", bool(history)))
    terms = facts.get("constr_terms", values * np.nan)
    constraints, variables = _judged(groups, values, lower, upper, costs, terms, is_met, scale), None
    if facts:
        x, lower, upper, costs, sizes = (facts[name] for name in ("x", "x_lb", "x_ub", "bound_multipliers", "x_sizes"))
        variables = _judged(
            [Group(*facts["x_names"])], x, lower, upper, costs, sizes, (lower <= x) & (x <= upper), scale
        )
    numbering = first, variables.groups[0].first if variables else first
    objectives = fields.get("objectives", np.empty(0))
    minimax = objectives, fields.get("weights", objectives), fields.get("absolute", False)
    return Design(
        fields.get("message", ""), fields.get("fun", np.nan), history, *numbering, *minimax, variables, constraints
    )


def _fields(result: Any, caller: str) -> Mapping[str, Any]:
    """Under the names of `minimize` and `minimax`."""
    result = getattr(result, "_as_scipy", result)
    if isinstance(result, Mapping) and "constr_lb" in result:
        return result
    if not (isinstance(result, tuple) and len(result) == 6 and isinstance(result[5], Mapping)):
        raise TypeError(
            f"{caller} needs the whole result of minimize, minimax or a nonlinear solver of the toolbox, "
            "or all six results of fsqp(..., full_output=True)"
        )
    x, f, g, multipliers, info, details = result
    of_constraints, weights = np.split(multipliers[x.size :], [g.size])
    fields = {
        "objectives": f,
        "weights": weights if weights.size else np.ones(f.size),
        "first": 1,
        "success": info == 0,
    }
    fields |= {"constr": g, "constr_ub": np.zeros(g.size), "multipliers": 0.0 - of_constraints}
    fields["constr_lb"] = np.where(np.arange(g.size) < details.get("nineq", 0), -np.inf, 0.0)
    fields["fun"] = (np.abs(f) if details.get("absolute") else f).max() if f.size else np.nan
    return {**details, **fields}


def _judged(
    groups: list[Group],
    values: Array,
    lower: Array,
    upper: Array,
    costs: Array,
    terms: Array,
    is_met: Mask,
    scale: float,
) -> Limited:
    """A row's size is that of its nearer limit. Where that is 0, it is ``terms``. ``scale`` is the objective's size."""
    with np.errstate(all="ignore"):
        margins = np.fmin(values - lower, upper - values)
        margins[np.isinf(lower) & np.isinf(upper)] = np.inf
        limits = np.abs(np.where(margins == values - lower, lower, upper))
        # Where the gradient is unknown too, the multiplier converts the objective's size to the row's unit.
        terms = np.where(np.isnan(terms), np.where(np.abs(costs) > 0, scale / np.abs(costs), 0.0), terms)
        sizes = np.where((limits > 0) & (limits < np.inf), limits, np.maximum(terms, np.abs(margins))) + TINY
        relative = np.where(np.isinf(margins), margins, margins / sizes)
        allowed = np.where(
            lower == upper, EQUALITY_TOLERANCE * np.maximum(limits, 1.0), ROUNDING * np.maximum(limits, terms)
        )
        is_broken = ~(margins >= -allowed) & ~is_met
        nearness = margins / np.maximum(sizes, terms)
        pressure = np.minimum(np.abs(costs) * np.maximum(sizes, terms) / (scale + TINY), NEAR_LIMIT)
        is_active = ~is_broken & ((nearness <= np.fmax(pressure, ON_LIMIT)) | (lower == upper))
    margins, relative = (np.where(is_active, 0.0, one) for one in (margins, relative))
    return Limited(groups, values, lower, upper, costs, margins, relative, is_active, is_broken)
