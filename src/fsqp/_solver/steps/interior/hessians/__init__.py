"""Models of the Lagrangian's Hessian: the user's own, else differences of gradients, else limited memory.

The Lagrangian is split into parts, and each gets the best model that its functions allow.
"""

from collections.abc import Mapping

import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import Matrix
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.interior.hessians.curvature import Curvature, HessianModel, Part
from fsqp._solver.steps.interior.hessians.differenced import DifferencedHessian
from fsqp._solver.steps.interior.hessians.given import GivenHessian
from fsqp._solver.steps.interior.hessians.limited_memory import LimitedMemoryHessian


class LagrangianHessian:
    def __init__(self, model: Model, patterns: Mapping[str, Matrix] | None = None) -> None:
        """``patterns`` are those of an earlier run. Each is checked at every use, and widened where it is wrong."""
        groups: dict[tuple[bool, ...], list[Evaluator]] = {}
        for evaluator in model.evaluators:
            source = evaluator.source
            kind = evaluator in model.objectives.evaluators, bool(source.hessian), bool(source.gradient)
            if evaluator.size:
                groups.setdefault(() if model.hessian else kind, []).append(evaluator)
        # For each part, its models with the best first. One that fails is dropped.
        self._choices = [_models(Part(model, evaluators), patterns or {}) for evaluators in groups.values()]

    @property
    def patterns(self) -> dict[str, Matrix]:
        """Those that differences have found, by the part's name."""
        in_use = (models[0] for models in self._choices)
        return {one.name: one.groups.pattern for one in in_use if isinstance(one, DifferencedHessian) and one.groups}

    def at(self, iterate: Iterate, weights: Array, multipliers: Array) -> Curvature:
        """That of ``weights @ objectives + multipliers @ constraints``. It must be asked for at every iterate."""
        factors, terms = np.concatenate((weights, multipliers)), []
        for models in self._choices:
            while (term := models[0].at(iterate, factors)) is None:
                del models[0]
            terms.append(term)
        return Curvature.sum(terms)


def _models(part: Part, patterns: Mapping[str, Matrix]) -> list[HessianModel]:
    model, first = part.model, part.evaluators[0]
    models: list[HessianModel] = [GivenHessian(part)] if model.hessian or first.source.hessian else []
    has_objective = model.objectives.evaluators[0] in part.evaluators
    # The probes for a Hessian stay within the bounds, but not within the other inequalities.
    if not (has_objective and model.keep_feasible and (model.inequalities or model.region.has_rows)):
        differenced = DifferencedHessian(part, patterns)
        models += [differenced] if differenced.groups else [LimitedMemoryHessian(part, while_cheaper=True), differenced]
    return [*models, LimitedMemoryHessian(part)]
