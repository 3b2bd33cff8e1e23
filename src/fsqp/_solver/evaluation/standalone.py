"""One gradient by differences, for a user's own gradient routine that asks for it in the middle of a run."""

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.evaluation.gate import Gate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.evaluation.rows import Rows
from fsqp._solver.evaluation.slopes import Slopes
from fsqp._solver.evaluation.space import Space
from fsqp._solver.interface.calls import SerialRunner
from fsqp._solver.interface.problem import Constraint, Source
from fsqp._solver.interface.region import Region


def forward_gradient(
    source: Source, x: Array, region: Region, least_step: float, guards: list[Constraint] | None = None
) -> Array:
    """The gradient of the first output. With ``guards``, no probe breaks them or a linear inequality."""
    space = Space(region)
    gate, *gates = (Gate(one, SerialRunner(), space) for one in (source, *(guard.source for guard in guards or ())))
    base, *outputs = (one.values(x) for one in (gate, *gates))
    constraints, inequalities = Rows.of_constraints(gates, guards or [])
    objectives, slopes = Rows.of_objective(gate, absolute=False), Slopes(space, least_step, is_auditing=False)
    model = Model(space, objectives, constraints, inequalities, slopes, keep_feasible=guards is not None)
    return model.gradients(x, base, np.concatenate([x[:0], *outputs]))[0][0]
