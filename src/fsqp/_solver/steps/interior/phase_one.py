"""The first point: strictly inside the bounds and the inequalities, and on the linear equalities."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from fsqp._arrays import Array, Indices, Mask, all_finite, sizes_of
from fsqp._solver.model.model import Model
from fsqp._solver.interface.status import Status
from fsqp._solver.steps.interior.form import Point, StandardForm
from fsqp._solver.steps.interior.penalty import PenaltySearch

# x starts this part of max(1, |bound|) inside each bound, or of the distance between two bounds if that is less.
BOUND_PUSH = 1e-2
# Rows have no room if the search brings them within this part of the equality tolerance, but not inside.
NO_ROOM = 0.1


@dataclass(slots=True)
class InteriorPoint:
    # After a failure, the least infeasible point.
    x: Array
    # None, LINEAR_INFEASIBLE or NONLINEAR_INFEASIBLE. The last also stands for constraints that are not finite at x.
    failure: Status | None = None
    # The nonlinear inequalities that have no room. x is strictly inside them once they are relaxed by the tolerance.
    tight: Indices = field(default_factory=lambda: np.arange(0))


def find_interior_point(model: Model, x: Array) -> InteriorPoint:
    """Search near x: for the linear rows first, with no call of any function, and then for the nonlinear ones."""
    with np.errstate(over="ignore", invalid="ignore"):
        x = _inside_bounds(x, model.region.lower, model.region.upper)
    if model.region.has_rows:
        form = StandardForm(model)
        point, tight = _search(form, form.point(x, [x[:0]], [x[:0]]), None, form.is_linear, form.is_linear_equality)
        x = point.v
        if tight is None:
            return InteriorPoint(x, Status.LINEAR_INFEASIBLE)
    if not model.inequalities:
        return InteriorPoint(x)
    outputs = model.constraints.outputs(x)
    signed = model.constraints.signed(outputs)
    if not all_finite(signed):
        return InteriorPoint(x, Status.NONLINEAR_INFEASIBLE)
    gradients = model.constraint_gradients(x, outputs)
    if not all_finite(gradients.data):
        return InteriorPoint(x, Status.NONLINEAR_INFEASIBLE)
    form = StandardForm(model, gradients)
    form.admit(x)
    form.drop_nonlinear_equalities()
    soft = ~(form.is_bound | form.is_linear)
    point, tight = _search(form, form.point(x, [outputs], [signed]), gradients, soft, ~form.is_linear_equality)
    if tight is None:
        return InteriorPoint(point.v, Status.NONLINEAR_INFEASIBLE)
    return InteriorPoint(point.v, None, form.owners[tight] - form.size - form.nonlinear.start)


def _inside_bounds(x: Array, lower: Array, upper: Array) -> Array:
    def inner(bound: Array, inward: float) -> Array:
        push = np.maximum(BOUND_PUSH * np.minimum(sizes_of(bound), upper - lower), np.abs(np.spacing(bound)))
        return np.where(np.isfinite(bound), bound + inward * push, bound)

    return np.clip(np.clip(x, inner(lower, 1.0), inner(upper, -1.0)), lower, upper)


def _search(
    form: StandardForm, point: Point, gradients: sparse.csr_array | None, soft: Mask, soft_equalities: Mask
) -> tuple[Point, Mask | None]:
    """The last point, and which slacks have no room there; None in place of those if the rows cannot be met."""
    search = PenaltySearch(form, point, soft, soft_equalities)
    rows = form.size + form.equalities
    for here in search.steps(gradients):
        point, slacks = search.point, search.positive_slacks(search.point)
        residuals = np.abs(point.residuals) * soft_equalities
        tight = point.slacks < slacks / 2
        if not tight.any() and (residuals <= here.rounding[rows]).all():
            return point, tight
        # Without room, both the slacks and the residuals are of the order of sqrt(rho).
        close = NO_ROOM * form.tolerances + here.rounding
        is_close = ((slacks - point.slacks) <= close[form.owners])[tight].all() and (residuals <= close[rows]).all()
        if is_close and search.rho**0.5 <= NO_ROOM * form.model.equality_tolerance:
            return point, tight
    # The search has gained all that it can, and that may be enough.
    point, allowed = search.point, form.tolerances + here.rounding
    is_met = (point.slacks > -allowed[form.owners]).all() and (np.abs(point.residuals) <= allowed[rows]).all()
    return point, point.slacks <= 0 if is_met else None
