"""What a door hands to the solver."""

from dataclasses import dataclass
from enum import Enum

from fsqp._arrays import Array, Indices
from fsqp._solver.calls import Function
from fsqp._solver.region import Region

# The method is dense: it holds several n by n matrices and one gradient for every function.
MAX_VARIABLES = 5_000
MAX_GRADIENT_ENTRIES = 100_000_000
MAX_FUNCTIONS = 5_000_000


def size_complaint(variables: int, functions: int) -> str | None:
    if variables > MAX_VARIABLES:
        return f"{variables:,} variables are more than the limit of {MAX_VARIABLES:,}: the method is dense"
    allowed = min(MAX_FUNCTIONS, MAX_GRADIENT_ENTRIES // max(variables, 1))
    if functions > allowed:
        return (
            f"{functions:,} objectives and constraints are more than the limit of {allowed:,} "
            f"for {variables:,} variables: the method is dense"
        )
    return None


@dataclass(slots=True)
class Source:
    """A user's function with its gradient, or with None for differences."""

    function: Function
    gradient: Function | None
    # The rows in use. None for a whole function, whose size shows at its first call.
    rows: Indices | None = None
    central: bool = False


@dataclass(slots=True)
class Constraint:
    """``lower <= source <= upper``, an equality where the two agree. One limit may serve every row."""

    source: Source
    lower: list[float]
    upper: list[float]

    def limits(self, size: int) -> tuple[list[float], list[float]]:
        if len(self.lower) == size:
            return self.lower, self.upper
        if len(self.lower) == 1:
            return self.lower * size, self.upper * size
        raise ValueError(f"{self.source.function.label} returned {size} values, but has {len(self.lower)} limits")


@dataclass(slots=True)
class Problem:
    x0: Array
    region: Region
    # None asks only for a feasible point.
    objective: Source | None
    constraints: list[Constraint]
    absolute: bool = False


class Method(Enum):
    MONOTONE = "AL"
    NONMONOTONE = "NL"
    RESTORING = "restoring"


@dataclass(slots=True)
class Options:
    method: Method
    max_steps: int
    step_tolerance: float
    equality_tolerance: float
    # Each of these four further stopping rules is off at 0.
    objective_change: float = 0.0
    relative_objective_change: float = 0.0
    gradient_tolerance: float = 0.0
    optimality_tolerance: float = 0.0
    least_difference_step: float = 0.0
    penalty_limit: float = 1e10
    # Never call an objective where a bound or an inequality is broken.
    keep_feasible: bool = False
    check_gradients: bool = False
    # Whether a stall calls for a remedy, or ends the run.
    rescues: bool = True
