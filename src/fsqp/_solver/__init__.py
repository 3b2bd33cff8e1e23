"""The one solver: a `Problem` in, a `Result` out. This file is its whole interface.

Each folder uses only those after it: phases, start, loop, steps, model. All rest on `fsqp._numerics`.
"""

from fsqp._numerics.interface.budget import BudgetSpent
from fsqp._numerics.interface.calls import Call, Channel, Function, Job, Runner, SerialRunner, join_parts, run_calls
from fsqp._numerics.interface.checking import is_only_checking
from fsqp._numerics.interface.limits import nonzeros_complaint, size_complaint, sparse_size_complaint
from fsqp._numerics.interface.observer import Observer, Observers
from fsqp._numerics.interface.problem import (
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
from fsqp._numerics.interface.region import Region
from fsqp._numerics.interface.result import Result
from fsqp._numerics.interface.snapshot import Counts, Gradients, Multipliers, Snapshot
from fsqp._numerics.interface.status import Exit, Grade, Status
from fsqp._numerics.interface.undefined import COMPLEX, FAILED, UndefinedStart, is_marked
from fsqp._numerics.interface.warm_start import WarmStart
from fsqp._solver.model.standalone import forward_gradient
from fsqp._solver.phases.choice import starts_sparse
from fsqp._solver.phases.solve import solve

__all__ = [
    "COMPLEX",
    "FAILED",
    "BudgetSpent",
    "Call",
    "Channel",
    "Constraint",
    "Counts",
    "DeclaredLinear",
    "Exit",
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
    "WarmStart",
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
