"""What the driver needs of a step, and which step it gets."""

from typing import Protocol

from fsqp._arrays import Array
from fsqp._matrices import Matrix
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.problem import Method, Options
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.corrected.step import CorrectedStep
from fsqp._solver.steps.published.monotone import MonotoneStep
from fsqp._solver.steps.published.nonmonotone import NonmonotoneStep


class Step(Protocol):
    """A step has no stopping rule. Both of its methods raise `Stall` when they cannot go on."""

    # Whether it is the published iteration, whose results the checks must leave as they are.
    is_published: bool

    @property
    def hessian(self) -> Matrix:
        """Its estimate of the Lagrangian's Hessian."""

    def direction(self, current: Iterate) -> Direction:
        """The search direction, with the multipliers by which the iterate is graded."""

    def advance(self, current: Iterate, direction: Direction) -> Iterate:
        """The next iterate, which meets the bounds and the inequalities."""

    def window_maximum(self, current: Iterate) -> float | None:
        """The largest objective in the published nonmonotone window, for the report."""


def first_step(model: Model, observer: Observer, first: Iterate, options: Options) -> Step:
    # The published steps tilt into the interior, and they trust their differences.
    if options.method is Method.CORRECTED or first.errors or model.relaxation:
        return fresh_step(model, observer, first)
    published = MonotoneStep if options.method is Method.MONOTONE else NonmonotoneStep
    return published(model, observer, first, options.penalty_limit)


def fresh_step(
    model: Model, observer: Observer, first: Iterate, is_scaled: bool = False, hessian: Array | None = None
) -> Step:
    """The step that takes over after a restart."""
    if model.is_sparse:
        # It needs SciPy, which a dense run does not load.
        from fsqp._solver.steps.interior.step import InteriorStep

        return InteriorStep(model)
    return CorrectedStep(model, observer, first, is_scaled, hessian)
