"""Models of the Lagrangian's Hessian: the user's own, differences of gradients, or quasi-Newton updates."""

from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.hessians.curvature import GivenHessian, HessianFunction, HessianModel
from fsqp._solver.steps.interior.hessians.differenced import DifferencedHessian
from fsqp._solver.steps.interior.hessians.quasi_newton import QuasiNewtonHessian

__all__ = ["HessianModel", "hessian_model"]


def hessian_model(model: Model, given: HessianFunction | None = None) -> HessianModel:
    """The best that the model allows. It may outlive a step, for as long as the model's scaling and rows stay."""
    if given:
        return GivenHessian(given)
    forbids_probes = model.keep_feasible and (model.inequalities > 0 or model.region.has_rows)
    return QuasiNewtonHessian() if model.uses_differences or forbids_probes else DifferencedHessian(model)
