"""One gradient by differences, for a user's own gradient routine that asks for it in the middle of a run."""

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.derivatives.differencing import Differencing
from fsqp._numerics.derivatives.provider import Derivatives
from fsqp._numerics.evaluation.evaluator import Evaluator
from fsqp._numerics.evaluation.rows import Rows
from fsqp._numerics.evaluation.scaled_region import ScaledRegion
from fsqp._numerics.interface.calls import SerialRunner
from fsqp._numerics.interface.problem import Constraint, Source
from fsqp._numerics.interface.region import Region
from fsqp._solver.model.model import Model


def forward_gradient(
    source: Source, x: Array, region: Region, least_step: float, guards: list[Constraint] | None = None
) -> Array:
    """The gradient of the first output. With ``guards``, no probe breaks them or a linear inequality."""
    region = ScaledRegion(region)
    evaluator, *evaluators = (
        Evaluator(one, SerialRunner(), region) for one in (source, *(guard.source for guard in guards or ()))
    )
    base, *outputs = (one.values(x) for one in (evaluator, *evaluators))
    constraints, inequalities = Rows.of_constraints(evaluators, guards or [])
    objectives, derivatives = Rows.of_objective(evaluator, absolute=False), Derivatives(region, least_step)
    derivatives.adopt(Differencing(is_audited=False))
    model = Model(region, objectives, constraints, inequalities, derivatives, keep_feasible=guards is not None)
    return model.gradients(x, base, np.concatenate([x[:0], *outputs]))[0][0]
