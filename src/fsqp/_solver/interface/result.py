"""What the solver hands back to a door."""

from dataclasses import dataclass

from fsqp._arrays import Array, Indices
from fsqp._solver.interface.snapshot import Counts, Multipliers, Snapshot
from fsqp._solver.interface.status import Status


@dataclass(slots=True)
class Result:
    """None stands for what could not be computed. With `Status.BAD_INPUT` only the message counts."""

    status: Status
    message: str
    x: Array
    objectives: Array | None
    # The outputs of the nonlinear constraints end to end, and the values of the linear rows.
    constraints: Array
    linear: Array
    # For each nonlinear constraint, the size of each of its parts.
    constraint_sizes: list[tuple[int, ...]]
    counts: Counts
    steps: int = 0
    # That of x, if x is feasible.
    snapshot: Snapshot | None = None
    # The estimate for the Lagrangian, as the run ended.
    hessian: Array | None = None
    # Whether an observer ended the run before it converged.
    stopped: bool = False
    # Whether it ended because the objective falls without limit.
    unbounded: bool = False
    # Whether differences contradict a gradient that the user gave. The message says which.
    has_wrong_gradient: bool = False
    # The error found in the objective at x, and in each output of the nonlinear constraints: 0 if only rounding.
    noise: float = 0.0
    constraint_noise: Array | None = None
    # The sentence about it with which the message ends.
    noise_note: str = ""
    # With status 1: the linear rows, and the variables whose bounds, cannot hold together.
    conflict: tuple[Indices, Indices] | None = None

    @property
    def multipliers(self) -> Multipliers | None:
        derivatives = self.snapshot and self.snapshot.derivatives
        return derivatives.multipliers if derivatives else None
