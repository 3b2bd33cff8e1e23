"""What a front end adds to the solver's result: sentences that name rows, and the facts that are kept out of sight.

Those serve `fsqp.report`, `fsqp.plot` and ``warm_start``. They are plain numbers, text and arrays under one attribute,
so a result's own fields stay as they were, and a pickled result does not depend on our classes.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fsqp._arrays import Array, Indices
from fsqp._run.names import Group, name_of
from fsqp._solver import Exit, Multipliers, Problem, Result, WarmStart

FACTS_ATTRIBUTE = "_fsqp_facts"
MOST_NAMED = 20
# The tolerance is for the equalities' sum. One is named if it is off by more than this part of the worst.
SLIGHT_SHARE = 1e-4


class Rows(NamedTuple):
    """The constraints in the user's order."""

    groups: Sequence[Group]
    values: Array
    lower: Array
    upper: Array
    # The user's number for each of the solver's rows: the linear ones, then the nonlinear. None if they are the same.
    places: Indices | None = None

    def name(self, solvers_row: int) -> str:
        return name_of(self.groups, solvers_row if self.places is None else int(self.places[solvers_row]))


def notes(result: Result, variables: Group, rows: Rows) -> str:
    """The sentences that follow the solver's message, each with a space before it."""
    text = result.relaxation_note(lambda output: rows.name(result.linear.size + output))
    if result.conflict:
        linear, bounded = (indices.tolist() for indices in result.conflict)
        parts = [*map(rows.name, linear), *(f"the bounds on {variables.name(i)}" for i in bounded)]
        text += f" At odds: {', '.join(parts)}."
    elif result.exit is Exit.LINEAR_INFEASIBLE:
        # Sparse rows have no conflict to name, and no search has been made for the nonlinear ones.
        return text
    elif result.exit in (Exit.EQUALITY_UNMET, Exit.FEASIBILITY_STALLED) or not result.is_feasible:
        text += _unmet(result, rows)
    return text


def _unmet(result: Result, rows: Rows) -> str:
    """Phase 1 works on the nonlinear inequalities alone, so equalities are named only where they ended the run."""
    places = np.arange(rows.values.size) if rows.places is None else rows.places
    places = places[result.linear.size :]
    values, lower, upper = rows.values[places], rows.lower[places], rows.upper[places]
    excess, is_equality = np.maximum(values - upper, lower - values), lower == upper
    if result.is_feasible:
        is_unmet = is_equality & (excess > SLIGHT_SHARE * excess[is_equality].max(initial=0.0))
    else:
        is_unmet = ~is_equality & (excess > (0.0 if result.relaxation is None else result.relaxation))
    unmet = np.flatnonzero(is_unmet).tolist()
    if not unmet:
        return ""
    verb = "can reach" if result.is_nearest else "is"
    parts = [
        f"{name_of(rows.groups, int(places[k]))} {verb} {_against_limit(values[k], lower[k], upper[k])}"
        for k in unmet[:MOST_NAMED]
    ]
    others = f"; and {len(unmet) - MOST_NAMED} more" if len(unmet) > MOST_NAMED else ""
    return f" {'What must give way' if result.is_nearest else 'Not met at x'}: {'; '.join(parts)}{others}."


def _against_limit(value: float, lower: float, upper: float) -> str:
    limit = lower if value < lower else upper
    digits = next((digits for digits in range(5, 17) if f"{value:.{digits}g}" != f"{limit:.{digits}g}"), 17)
    side = "" if lower == upper else "at least " if value < lower else "at most "
    return f"{value:.{digits}g}, but must be {side}{limit + 0.0:.{max(digits, 10)}g}"


def facts(result: Result, problem: Problem, variables: Group, rows: Rows) -> dict[str, Any]:
    """To be stored as the attribute `FACTS_ATTRIBUTE` of what the user gets."""
    region, found, warm = problem.region, result.multipliers, result.warm_start
    # A start at 0 tells nothing of a variable's size.
    sizes = np.where(problem.x0 == 0, np.minimum(region.upper - region.lower, 1.0), np.abs(problem.x0))
    sizes = np.maximum(sizes, np.abs(result.x))
    terms = np.full(rows.values.size, np.nan)
    if result.linear_matrix is not None and result.linear_matrix.shape[0]:
        terms[: result.linear.size] = abs(result.linear_matrix) @ sizes
    if warm and warm.jacobian is not None:
        terms[result.linear.size :] = abs(warm.jacobian) @ sizes
    if rows.places is not None:
        terms[rows.places] = terms.copy()
    return {
        "x": result.x.copy(),
        "x_lb": region.lower,
        "x_ub": region.upper,
        "x_sizes": sizes,
        "x_names": tuple(variables),
        "bound_multipliers": 0.0 - found.bounds if found else result.x * np.nan,
        # sum_j |dc/dx_j| size_j for each row c, or NaN. It has the row's own unit, even where the limit is 0.
        "constr_terms": terms,
        "constr_names": [tuple(group) for group in rows.groups],
        "is_feasible": result.is_feasible,
        "warm_start": warm and _as_plain(warm),
    }


def facts_of(result: Any) -> Mapping[str, Any]:
    """Empty for anything that has none, as a result that an earlier release pickled."""
    holder = result[5] if isinstance(result, tuple) and len(result) == 6 and isinstance(result[5], Mapping) else result
    return getattr(holder, "__dict__", {}).get(FACTS_ATTRIBUTE, {})


def _as_plain(warm: WarmStart) -> dict[str, Any]:
    found = warm.multipliers
    multipliers = found and (found.bounds, found.linear, found.nonlinear, found.objectives)
    return warm._asdict() | {"multipliers": multipliers}


def read_warm_start(given: Any) -> WarmStart:
    if isinstance(given, WarmStart):
        return given
    if not (plain := facts_of(given).get("warm_start")):
        kind = f"tuple of {len(given)}" if isinstance(given, tuple) else type(given).__name__
        raise TypeError(
            "warm_start must be the whole result of an earlier call of minimize, minimax, a nonlinear solver of the "
            f"toolbox or fsqp(..., full_output=True), but this {kind} holds no record of such a run"
        )
    return WarmStart(**plain | {"multipliers": plain["multipliers"] and Multipliers(*plain["multipliers"])})
