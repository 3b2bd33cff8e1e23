"""An iterate as the front ends and the observers read it: plain numbers, which they must not change."""

from dataclasses import dataclass
from typing import NamedTuple

from fsqp._arrays import Array
from fsqp._matrices import Matrix


class Counts(NamedTuple):
    """A call gives one row of a function of j, or all rows of a whole function."""

    objective_calls: int = 0
    # Nonlinear ones only.
    constraint_calls: int = 0
    # The calls for differences, which the first count leaves out.
    objective_probes: int = 0
    objective_gradients: int = 0
    # The points at which a function failed with an error that the user chose to treat as NaN.
    failures: int = 0
    # The calls of the busiest constraint, with its probes, before the point where the objective was first called.
    phase_1_calls: int = 0

    @property
    def objective_evaluations(self) -> int:
        return self.objective_calls + self.objective_probes

    @property
    def evaluations(self) -> int:
        """Those of the objective, and before them those of the search for a feasible point."""
        return self.objective_evaluations + self.phase_1_calls


@dataclass(slots=True)
class Multipliers:
    """Signed so that the weighted gradients of the functions, as the user wrote them, sum to zero."""

    bounds: Array
    linear: Array
    nonlinear: Array
    objectives: Array


@dataclass(slots=True)
class Gradients:
    # One row for each objective. With absolute values, those of the negatives follow.
    objectives: Matrix
    # One row for each finite limit of a nonlinear constraint, the equalities last, signed as the user wrote it.
    constraints: Matrix
    # None only if no QP could be solved.
    multipliers: Multipliers | None
    # Those of the objective's outputs and of the constraints', as the user's functions would give them. One that is in
    # no use is 0.
    of_outputs: tuple[Matrix, Matrix] | None = None


@dataclass(slots=True)
class Snapshot:
    steps: int
    x: Array
    # The largest objective, and the summed violation of the nonlinear equalities.
    objective: float
    violation: float
    # As the user's functions gave them, and the values of the linear rows.
    objectives: Array
    constraints: Array
    linear: Array
    # The norms of d0 and of the Lagrangian's gradient; NaN if no QP could be solved.
    step_norm: float
    gradient_norm: float
    # The largest objective in the nonmonotone window, or None in a monotone search.
    window_maximum: float | None
    # Whether the run is known to end here.
    is_last: bool
    counts: Counts
    # Only in a result, and for an observer that wants them.
    derivatives: Gradients | None
