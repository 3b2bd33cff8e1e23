"""What a front end hands to the solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from fsqp._arrays import Array, Indices
from fsqp._matrices import Matrix
from fsqp._numerics.interface.calls import Function
from fsqp._numerics.interface.region import Region
from fsqp._numerics.interface.warm_start import WarmStart

# How nearly relaxed inequalities must hold, where the user has given no tolerance for equalities.
UNSTATED_TOLERANCE = 1e-8


@dataclass(slots=True)
class Source:
    """A user's function with its gradient, or with None for differences."""

    function: Function
    gradient: Function | None
    # The rows in use. None for a whole function, whose size shows at its first call.
    rows: Indices | None = None
    central: bool = False
    # How many kinds of output one call gives, as c and ceq are two. If several, see `join_parts`. The gradient
    # has one row for each entry of each part.
    parts: int = 1
    # Is called with x followed by one weight for each output, and gives the Hessian of their weighted sum. A result
    # that is no matrix means that it cannot.
    hessian: Function | None = None
    # Nonzero where the Jacobian may be, as the user states it.
    pattern: Matrix | None = None
    # What the user calls it, or each of its outputs, for messages.
    names: str | Sequence[str] | None = None


@dataclass(slots=True)
class Constraint:
    """``lower <= source <= upper``, an equality where the two agree.

    One pair of limits may serve every output. A source with several parts has one pair for each part.
    """

    source: Source
    lower: list[float]
    upper: list[float]

    def limits(self, sizes: Sequence[int]) -> tuple[list[float], list[float]]:
        """One pair for each output. ``sizes`` are those of the source's parts."""
        if len(sizes) > 1:
            parts = [part for part, size in enumerate(sizes) for _ in range(size)]
            return [self.lower[part] for part in parts], [self.upper[part] for part in parts]
        (size,) = sizes
        if len(self.lower) == size:
            return self.lower, self.upper
        if len(self.lower) == 1:
            return self.lower * size, self.upper * size
        raise ValueError(f"{self.source.function.label} returned {size} values, but has {len(self.lower)} limits")


class DeclaredLinear(NamedTuple):
    """A constraint whose coefficients are to be read off its function, and the arguments that call it linear."""

    constraint: Constraint
    declared_by: str


class Terms(NamedTuple):
    """Objective i is ``scale[i] * (outputs[take[i]] - offset[i])``."""

    take: Indices
    scale: Array
    offset: Array


class Trace(NamedTuple):
    """A point that an earlier run passed, with one gradient for each output of the functions there."""

    x: Array
    objective_gradients: Array
    constraint_gradients: Array
    # The largest objective.
    objective: float


@dataclass(slots=True)
class Problem:
    """A constraint may have the objective's own source, which is then called once for both."""

    x0: Array
    region: Region
    # None asks only for a feasible point.
    objective: Source | None
    constraints: list[Constraint]
    absolute: bool = False
    # Makes the objectives from the number of outputs, where they are not simply the outputs or their sizes.
    terms: Callable[[int], Terms] | None = None
    # In place of linear rows in the region.
    linear: DeclaredLinear | None = None
    # The sizes of the variables, where the user knows better than x0.
    typical: Array | None = None
    # To go on from an earlier run: its best feasible point, and its way there, the oldest point first.
    resume_at: Array | None = None
    trail: Sequence[Trace] = ()
    # That of a single objective's Lagrangian, in place of the sources' own. It is called with x followed by the
    # multipliers of the constraints' outputs, in the form that `join_parts` gives.
    hessian: Function | None = None
    warm_start: WarmStart | None = None

    @property
    def sources(self) -> list[Source]:
        """Each one once, the constraints first."""
        every = [one.source for one in self.constraints] + [
            self.linear and self.linear.constraint.source,
            self.objective,
        ]
        return list({id(source): source for source in every if source}.values())


class Noise(NamedTuple):
    """The error of a value v is about ``relative * |v| + absolute``."""

    relative: float = 0.0
    absolute: float = 0.0


class Method(Enum):
    MONOTONE = "AL"
    NONMONOTONE = "NL"
    CORRECTED = "corrected"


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
    # What the user states of every function. None leaves it to be found.
    noise: Noise | None = None
    # Scripts often set tolerances that no run can reach. An acceptable point is then a solution even at a limit.
    is_tighter_than_usual: bool = False
    # False for a plain run within another: a stall ends it, and a graded point is not checked.
    has_recoveries: bool = True
    # Whether to take the sparse interior step. None leaves it to the problem's size and sparsity.
    sparse: bool | None = None

    @property
    def tolerance(self) -> float:
        """For the scaled first-order error. The published test has only its step tolerance to serve for that."""
        return self.optimality_tolerance or self.step_tolerance

    @property
    def constraint_tolerance(self) -> float:
        return self.equality_tolerance or UNSTATED_TOLERANCE
