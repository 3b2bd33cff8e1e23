"""Comparing the user's gradients with differences, at an iterate."""

from fsqp._numerics.derivatives.gradient_check import find_wrong_entry
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model


def find_wrong_gradient(model: Model, iterate: Iterate) -> str | None:
    """Describe the entry that differences contradict most, if there is one."""
    site = model.site(iterate)
    entry = find_wrong_entry(model.derivatives, site, model.is_sparse)
    return entry.described(site.x) if entry else None
