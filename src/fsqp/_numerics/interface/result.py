"""What the solver hands back to a front end."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from fsqp._arrays import Array, Indices
from fsqp._matrices import Matrix
from fsqp._numerics.interface.snapshot import Counts, Multipliers, Snapshot
from fsqp._numerics.interface.status import Exit, Grade, Status
from fsqp._numerics.interface.warm_start import WarmStart

MOST_NAMED = 12


@dataclass(slots=True)
class Result:
    """None stands for what could not be computed. With `Exit.BAD_INPUT` only the message counts."""

    exit: Exit
    message: str
    x: Array
    objectives: Array | None
    # The outputs of the nonlinear constraints end to end, and the values of the linear rows.
    constraints: Array
    linear: Array
    # For each nonlinear constraint, the size of each of its parts.
    constraint_sizes: list[tuple[int, ...]]
    counts: Counts
    # The coefficients of the linear rows, be they given or read off a function.
    linear_matrix: Matrix | None = None
    steps: int = 0
    # Set exactly when the status is SOLVED.
    grade: Grade | None = None
    # The scaled first-order error at x: the larger of stationarity and complementarity. NaN if it is unknown.
    optimality: float = math.nan
    # Whether x is at a kink, and counts as a minimum only because runs from nearby came back to it.
    is_at_kink: bool = False
    # That of x, if x is feasible.
    snapshot: Snapshot | None = None
    # The estimate for the Lagrangian, as the run ended. It is sparse after the interior step, as Jacobians are.
    hessian: Matrix | None = None
    # Whether differences contradict a gradient that the user gave. The message says which.
    has_wrong_gradient: bool = False
    # The error found in the objective at x, and in each output of the nonlinear constraints: 0 if only rounding.
    noise: float = 0.0
    constraint_noise: Array | None = None
    # How far each output of the nonlinear constraints was allowed beyond its limit, where those leave no interior.
    relaxation: Array | None = None
    # The sentences about a kink and about noise with which the message ends.
    note: str = ""
    # With status 1: the linear rows, and the variables whose bounds, cannot hold together.
    conflict: tuple[Indices, Indices] | None = None
    # Whether x meets the bounds, the linear rows and the nonlinear inequalities.
    is_feasible: bool = True
    # With status 2: whether x comes nearest to the inequalities among the points that keep those that the start met.
    is_nearest: bool = False
    warm_start: WarmStart | None = None

    @property
    def status(self) -> Status:
        return self.exit.status

    @property
    def stopped(self) -> bool:
        return self.exit is Exit.STOPPED

    @property
    def is_out_of_budget(self) -> bool:
        """The message then names the budget."""
        return self.exit is Exit.OUT_OF_BUDGET

    @property
    def unbounded(self) -> bool:
        return self.exit is Exit.UNBOUNDED

    @property
    def multipliers(self) -> Multipliers | None:
        derivatives = self.snapshot and self.snapshot.derivatives
        return derivatives.multipliers if derivatives else None

    def relaxation_note(self, name: Callable[[int], str]) -> str:
        """A sentence, with a space before it, on the relaxed outputs. ``name`` gives the front end's name for one."""
        if self.relaxation is None:
            return ""
        outputs = self.relaxation.nonzero()[0].tolist()
        listed = [f"{name(output)} by {self.relaxation[output]:.1e}" for output in outputs[:MOST_NAMED]]
        others = f", and {len(outputs) - MOST_NAMED} more" if len(outputs) > MOST_NAMED else ""
        return f" These inequalities leave no room between them, and were relaxed: {', '.join(listed)}{others}."
