"""The one solver: a `Problem` in, a `Result` out. This file is its whole interface.

Each folder uses only those after it: phases, start, loop, steps, model, derivatives, evaluation, interface, qp.
"""

from fsqp._solver.interface.calls import Call, Channel, Function, Job, Runner, SerialRunner, join_parts, run_calls
from fsqp._solver.interface.checking import is_only_checking
from fsqp._solver.interface.limits import nonzeros_complaint, size_complaint, sparse_size_complaint
from fsqp._solver.interface.observer import Observer, Observers
from fsqp._solver.interface.problem import (
    Constraint,
    DeclaredLinear,
    Method,
    Noise,
    Options,
    Problem,
    Source,
    Terms,
    Trace,
)
from fsqp._solver.interface.region import Region
from fsqp._solver.interface.result import Result
from fsqp._solver.interface.snapshot import Counts, Gradients, Multipliers, Snapshot
from fsqp._solver.interface.status import Grade, Status
from fsqp._solver.interface.undefined import COMPLEX, FAILED, UndefinedStart, is_marked
from fsqp._solver.model.standalone import forward_gradient
from fsqp._solver.phases.choice import starts_sparse
from fsqp._solver.phases.solve import solve

__all__ = [
    "COMPLEX",
    "FAILED",
    "Call",
    "Channel",
    "Constraint",
    "Counts",
    "DeclaredLinear",
    "Function",
    "Grade",
    "Gradients",
    "Job",
    "Method",
    "Multipliers",
    "Noise",
    "Observer",
    "Observers",
    "Options",
    "Problem",
    "Region",
    "Result",
    "Runner",
    "SerialRunner",
    "Snapshot",
    "Source",
    "Status",
    "Terms",
    "Trace",
    "UndefinedStart",
    "forward_gradient",
    "is_marked",
    "is_only_checking",
    "join_parts",
    "nonzeros_complaint",
    "run_calls",
    "size_complaint",
    "solve",
    "sparse_size_complaint",
    "starts_sparse",
]
