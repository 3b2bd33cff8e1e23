"""What the solver hands back to a door."""

from dataclasses import dataclass

from fsqp._arrays import Array, Indices
from fsqp._solver.gate import Gate
from fsqp._solver.snapshot import Snapshot
from fsqp._solver.status import Status


@dataclass(slots=True)
class Result:
    """None stands for what could not be computed."""

    status: Status
    message: str
    x: Array
    objectives: Array | None
    constraints: Array
    objective_gate: Gate
    constraint_gates: list[Gate]
    steps: int = 0
    snapshot: Snapshot | None = None
    # With status 1: the linear rows, and the variables whose bounds, cannot hold together.
    conflict: tuple[Indices, Indices] | None = None
