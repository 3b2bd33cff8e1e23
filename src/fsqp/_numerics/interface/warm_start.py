"""What a run leaves to a later one on a similar problem."""

from collections.abc import Mapping
from typing import NamedTuple

from fsqp._arrays import Array
from fsqp._matrices import Matrix
from fsqp._numerics.interface.snapshot import Multipliers


class WarmStart(NamedTuple):
    """All is in the user's variables and signs. It may steer the steps, but is never evidence for a verdict."""

    # Where the earlier run ended.
    x: Array
    # The numbers of objectives, of linear rows, and of the nonlinear constraints' outputs. None fits any.
    sizes: tuple[int | None, int, int] | None
    multipliers: Multipliers | None = None
    # The dense steps' estimate for the Lagrangian.
    hessian: Array | None = None
    # Entry k holds the start and the end of a step that led to x, and the change in the Lagrangian's gradient over it.
    secants: Array | None = None
    # The gradients of the nonlinear constraints' outputs at x.
    jacobian: Matrix | None = None
    # What the variables were divided by.
    scales: Array | None = None
    # Nonzero where a differenced function's Jacobian may be, by the function's label.
    patterns: Mapping[str, Matrix] = {}
    # The same for the Hessians that the interior step has differenced.
    hessian_patterns: Mapping[str, Matrix] = {}
