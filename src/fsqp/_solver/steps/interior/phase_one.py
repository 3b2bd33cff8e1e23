"""The first point: strictly inside the bounds and the inequalities, and on the linear equalities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._log import LOG
from fsqp._numerics.interface.region import Region
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.form import StandardForm
from fsqp._solver.steps.interior.penalty import PenaltySearch

# A variable is on a bound if it is within this part of max(1, |x|). Any other distance may be large for its scale.
ON_BOUND = 1e-8
# Such a variable starts this part of max(1, |bound|) inside, or this part of its box if that is less. A start on a
# row's limit moves inside by a tenth of that.
BOUND_PUSH = 1e-2
# A warm start is moved only if it is not strictly inside, and then by this part.
WARM_BOUND_PUSH = 1e-6
# Rows have no room if the search brings them within this part of their tolerance, but not inside.
NO_ROOM = 0.1
# A row that is within this many errors of such rows is relaxed with them.
OPPOSED_ROW_ERRORS = 10.0

# Is told each point of the search, with the signed nonlinear rows there.
Report = Callable[[Array, Array], None]


class FirstPoint(NamedTuple):
    """Where a search has ended. If the rows are not met, it has either stalled or found a conflict among them."""

    x: Array
    is_met: bool
    # Whether no stationary point of the violation was reached, so that nothing speaks against a feasible point.
    has_stalled: bool = False
    # By how much each nonlinear inequality must be relaxed for lack of room.
    relaxations: Array | None = None


def meet_linear_rows(model: Model, x: Array, is_warm: bool = False) -> FirstPoint:
    """A point near x that is strictly inside the region. No function is called."""
    x = _inside_bounds(model.region, x, is_warm)
    if not model.region.has_rows:
        return FirstPoint(x, True)
    form = StandardForm(model, x)
    first = form.point(x, [x[:0]], [x[:0]])
    least = _push(first.slacks[form.is_linear], is_warm)
    return _run(PenaltySearch(form, first, None, form.is_linear, form.is_linear_equality, least))


def meet_inequalities(model: Model, x: Array, report: Report, is_warm: bool = False) -> FirstPoint:
    """A point inside the nonlinear inequalities too, or else the nearest that keeps those which x meets.

    The first search may break any of them on its way. The second keeps them, and so takes another way.
    """
    outputs = model.constraints.outputs(x)
    signed = model.constraints.signed(outputs)
    if not (all_finite(signed) and all_finite((gradients := model.constraint_gradients(x, outputs)).data)):
        return FirstPoint(x, False, has_stalled=True)
    if not model.meets_inequalities(x) and model.derivatives.measure_scales(model.constraint_site(x, outputs)):
        shorter = model.constraint_gradients(x, outputs)
        gradients = shorter if all_finite(shorter.data) else gradients
    form = StandardForm(model, x, signed, gradients)
    form.admit(x)
    form.drop_nonlinear_equalities()
    soft, no_equalities = ~(form.is_bound | form.is_linear), ~form.is_linear_equality
    first = form.point(x, [outputs], [signed])
    least = _push(first.slacks[soft], is_warm and not model.derivatives.is_noisy)
    found = _run(PenaltySearch(form, first, gradients, soft, no_equalities, least), report)
    if found.is_met:
        return found
    LOG.debug("phase 1 starts again, and keeps the inequalities that x0 meets")
    form.widen(soft & (first.slacks == 0), first.slacks)
    first = form.point(x, [outputs], [signed])
    search = PenaltySearch(form, first, gradients, soft & (first.slacks <= 0), no_equalities, BOUND_PUSH)
    search.perturb()
    nearest = _run(search, report)
    return nearest._replace(has_stalled=nearest.has_stalled and found.has_stalled)


def _push(slacks: Array, is_warm: bool) -> float:
    if not slacks.size or (is_warm and slacks.min() > 0):
        return 0.0
    return WARM_BOUND_PUSH if is_warm else BOUND_PUSH


def _inside_bounds(region: Region, x: Array, is_warm: bool) -> Array:
    lower, upper = region.lower, region.upper
    near, share = (0.0, WARM_BOUND_PUSH) if is_warm else (ON_BOUND, BOUND_PUSH)

    def inner(bound: Array, inward: float) -> Array:
        push = np.maximum(share * np.minimum(np.maximum(np.abs(bound), 1.0), upper - lower), np.abs(np.spacing(bound)))
        return np.where(np.isfinite(bound), bound + inward * push, bound)

    is_inside = np.minimum(x - lower, upper - x) > near * np.maximum(np.abs(x), 1.0)
    return np.where(is_inside, x, region.clip(np.clip(x, inner(lower, 1.0), inner(upper, -1.0))))


def _run(search: PenaltySearch, report: Report | None = None) -> FirstPoint:
    """Search until the rows are met with some room, or are seen to leave none, or no more can be gained."""
    form = search.here.form
    rows, tolerances = form.size + form.equalities, form.tolerances
    for here in search.steps():
        point, slacks = here.point, search.positive_slacks(here.point)
        if report:
            report(point.v, point.signed[0])
        # A row may have been flat at the start by chance, so its tolerance follows the largest size that it shows.
        tolerances = np.maximum(tolerances, form.tolerances_for(search.sizes))
        residuals = np.abs(point.residuals) * (not form.has_nonlinear)
        is_tight = point.slacks < slacks / 2
        if form.model.derivatives.is_noisy:
            is_tight |= search.soft_slacks & (point.slacks < here.rounding[form.owners])
        if not is_tight.any() and (residuals <= here.rounding[rows]).all():
            break
        # Without room, both the slacks and the residuals are of the order of sqrt(rho).
        close = NO_ROOM * tolerances + here.rounding
        is_close = (slacks - point.slacks <= close[form.owners])[is_tight].all() and (residuals <= close[rows]).all()
        is_noise = is_tight.any() and (search.widths <= here.rounding[form.owners])[is_tight].all()
        if is_close and (is_noise or search.rho**0.5 <= NO_ROOM * form.tolerance):
            break
    else:
        # The search has gained all that it can, and that may be enough.
        point, allowed = search.point, tolerances + search.here.rounding
        is_tight = point.slacks <= 0
        if not ((point.slacks > -allowed[form.owners]).all() and (np.abs(point.residuals) <= allowed[rows]).all()):
            ending = "at a stationary point of the violation" if search.is_stationary else "in a stall"
            LOG.debug("phase 1 failed %s: a row is still %.3g scales away", ending, search.violation())
            return FirstPoint(point.v, False, has_stalled=not search.is_stationary)
    if not form.has_nonlinear:
        return FirstPoint(point.v, True)
    # Of rows that oppose each other, some may be just inside, by as much as the error in the others allows.
    sizes, errors = search.sizes[form.owners], search.here.rounding[form.owners]
    if is_tight.any():
        reach = OPPOSED_ROW_ERRORS * (errors / sizes)[is_tight].max()
        is_tight |= point.slacks <= tolerances[form.owners] / 2 + reach * sizes
    inequalities = slice(form.size + form.nonlinear.start, form.size + form.nonlinear.start + form.model.inequalities)
    values = point.signed[0][: form.model.inequalities]
    least = np.maximum(tolerances / 2, search.here.rounding)[inequalities] / form.scales[form.nonlinear][: values.size]
    amounts = np.maximum(least, values + np.minimum(values, least / 2))
    return FirstPoint(point.v, True, relaxations=amounts * ((form.gather(is_tight)[inequalities] > 0) | (values >= 0)))
