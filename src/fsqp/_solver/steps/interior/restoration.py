"""The restoration phase: lower the nonlinear equalities' violation alone, keeping every other constraint."""

import numpy as np

from fsqp._numerics.interface.status import Stall, Status
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.form import StandardForm
from fsqp._solver.steps.interior.penalty import PenaltySearch

# The phase ends when the violation's norm has fallen to this part.
GOAL = 0.01
# If the search ends above this part, the point is a stationary point of the violation.
LEAST_PROGRESS = 0.99


def restore(model: Model, current: Iterate) -> tuple[Iterate, bool]:
    """A point with less violation, and whether it could be lowered no further. Objectives are called only there."""
    form = StandardForm(model, current.constraint_gradients)
    form.admit(current.x)
    first = form.point(current.x, [current.constraint_outputs], [current.constraints])
    search = PenaltySearch(form, first, np.zeros(form.owners.size, dtype=bool), ~form.is_linear_equality)
    violation = np.linalg.norm(first.residuals)
    for _ in search.steps(current.constraint_gradients):
        if np.linalg.norm(search.point.residuals) <= GOAL * violation:
            break
    if np.linalg.norm(search.point.residuals) < LEAST_PROGRESS * violation:
        point = form.with_objectives(search.point)
        if point and (new := form.iterate(point)):
            return new, bool(np.linalg.norm(point.residuals) > GOAL * violation)
    raise Stall(Status.EQUALITY_UNMET)
