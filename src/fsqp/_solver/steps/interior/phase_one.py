"""The first point: strictly inside the bounds and the inequalities, and on the linear equalities."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fsqp._arrays import Array, Indices, Mask, all_finite
from fsqp._numerics.interface.region import Region
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.form import Point, StandardForm
from fsqp._solver.steps.interior.penalty import PenaltySearch

# A variable is on a bound if it is within this part of max(1, |x|). Any other distance may be large for its scale.
ON_BOUND = 1e-8
# Such a variable starts this part of max(1, |bound|) inside, or this part of its box if that is less.
BOUND_PUSH = 1e-2
# Rows have no room if the search brings them within this part of the equality tolerance, but not inside.
NO_ROOM = 0.1

# Is told each point of the search, with the signed nonlinear rows there.
Report = Callable[[Array, Array], None]


def meet_linear_rows(model: Model, x: Array) -> tuple[Array, bool]:
    """A point near x that is strictly inside the region, and whether there is one. No function is called."""
    x = _inside_bounds(model.region, x)
    if not model.region.has_rows:
        return x, True
    form = StandardForm(model)
    point, tight = _search(form, form.point(x, [x[:0]], [x[:0]]), None, form.is_linear, form.is_linear_equality)
    return point.v, tight is not None


def meet_inequalities(model: Model, x: Array, report: Report) -> tuple[Array, Indices | None]:
    """A point inside the nonlinear inequalities too, and those among them that have no room.

    After a failure, the least infeasible point and None.
    """
    outputs = model.constraints.outputs(x)
    signed = model.constraints.signed(outputs)
    if not (all_finite(signed) and all_finite((gradients := model.constraint_gradients(x, outputs)).data)):
        return x, None
    if not model.meets_inequalities(x) and model.derivatives.measure_scales(model.constraint_site(x, outputs)):
        shorter = model.constraint_gradients(x, outputs)
        gradients = shorter if all_finite(shorter.data) else gradients
    form = StandardForm(model, gradients)
    form.admit(x)
    form.drop_nonlinear_equalities()
    soft, first = ~(form.is_bound | form.is_linear), form.point(x, [outputs], [signed])
    point, tight = _search(form, first, gradients, soft, ~form.is_linear_equality, report)
    return point.v, None if tight is None else form.owners[tight] - form.size - form.nonlinear.start


def _inside_bounds(region: Region, x: Array) -> Array:
    lower, upper = region.lower, region.upper

    def inner(bound: Array, inward: float) -> Array:
        push = np.maximum(
            BOUND_PUSH * np.minimum(np.maximum(np.abs(bound), 1.0), upper - lower), np.abs(np.spacing(bound))
        )
        return np.where(np.isfinite(bound), bound + inward * push, bound)

    is_inside = np.minimum(x - lower, upper - x) > ON_BOUND * np.maximum(np.abs(x), 1.0)
    return np.where(is_inside, x, region.clip(np.clip(x, inner(lower, 1.0), inner(upper, -1.0))))


def _search(
    form: StandardForm,
    point: Point,
    gradients: sparse.csr_array | None,
    soft: Mask,
    soft_equalities: Mask,
    report: Report | None = None,
) -> tuple[Point, Mask | None]:
    """The last point, and which slacks have no room there; None in place of those if the rows cannot be met."""
    search = PenaltySearch(form, point, soft, soft_equalities)
    rows = form.size + form.equalities
    for here in search.steps(gradients):
        point, slacks = search.point, search.positive_slacks(search.point)
        if report:
            report(point.v, point.signed[0])
        residuals = np.abs(point.residuals) * soft_equalities
        tight = point.slacks < slacks / 2
        if not tight.any() and (residuals <= here.rounding[rows]).all():
            return point, tight
        # Without room, both the slacks and the residuals are of the order of sqrt(rho).
        close = NO_ROOM * form.tolerances + here.rounding
        is_close = ((slacks - point.slacks) <= close[form.owners])[tight].all() and (residuals <= close[rows]).all()
        if is_close and search.rho**0.5 <= NO_ROOM * form.tolerance:
            return point, tight
    # The search has gained all that it can, and that may be enough.
    point, allowed = search.point, form.tolerances + here.rounding
    is_met = (point.slacks > -allowed[form.owners]).all() and (np.abs(point.residuals) <= allowed[rows]).all()
    return point, point.slacks <= 0 if is_met else None
