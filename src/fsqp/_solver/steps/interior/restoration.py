"""The restoration phase: lower the nonlinear equalities' violation alone, keeping every other constraint."""

from typing import NamedTuple

import numpy as np

from fsqp._arrays import norm
from fsqp._log import LOG
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.form import StandardForm
from fsqp._solver.steps.interior.penalty import PenaltySearch

# The phase ends when the violation's norm has fallen to this part.
RESTORED_SHARE = 0.01
# A search that ends above this part has failed.
FAILED_SHARE = 0.99


class Restored(NamedTuple):
    # A point with less violation, or None.
    iterate: Iterate | None
    # Whether the search has ended at a stationary point of the violation.
    is_stationary: bool


def restore(model: Model, current: Iterate) -> Restored:
    """The objectives are called only at the end. A search that fails is made once more, from a point nearby."""
    LOG.debug("restoration starts: the equalities are violated by %.3g in all", current.violation)
    form = StandardForm(model, current.x, current.constraints, current.constraint_gradients)
    form.admit(current.x)
    first = form.point(current.x, [current.constraint_outputs], [current.constraints])
    no_slacks, violation = np.zeros(form.owners.size, dtype=bool), norm(first.residuals)
    for is_perturbed in (False, True):
        search = PenaltySearch(form, first, current.constraint_gradients, no_slacks, ~form.is_linear_equality)
        if is_perturbed:
            search.perturb()
        for here in search.steps():
            if norm(here.point.residuals) <= RESTORED_SHARE * violation:
                break
        if norm(search.point.residuals) < FAILED_SHARE * violation:
            point = form.with_objectives(search.point)
            if point and (new := form.iterate(point)):
                LOG.debug("restoration ends: the violation is %.3g", new.violation)
                return Restored(new, search.is_stationary)
    LOG.debug(
        "restoration failed %s", "at a stationary point of the violation" if search.is_stationary else "in a stall"
    )
    return Restored(None, search.is_stationary)
