"""What the driver shows to a check or a remedy."""

from collections.abc import Callable
from typing import NamedTuple

from fsqp._numerics.interface.problem import Options
from fsqp._solver.loop.certificate import Certificate
from fsqp._solver.loop.memory import Memory
from fsqp._solver.loop.termination import acceptable_error
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.choice import Step


class Situation(NamedTuple):
    model: Model
    options: Options
    current: Iterate
    # Both are None if no QP could be solved. A check always has them.
    direction: Direction | None
    certificate: Certificate | None
    steps: int
    step: Step
    memory: Memory
    # The lowest iterate that the observer has been told of, if there is one.
    best: Iterate | None
    # Runs the solver from another start, unseen, and gives the best point that it finds.
    quiet_run: Callable[[Iterate], Iterate]

    @property
    def objective_scale(self) -> float:
        return self.certificate.scale if self.certificate else 0.0

    @property
    def acceptable_change(self) -> float:
        """The acceptable error, in the objective's units."""
        return acceptable_error(self.options) * self.objective_scale

    @property
    def may_move(self) -> bool:
        return self.steps < self.options.max_steps

    @property
    def has_unmet_equalities(self) -> bool:
        return self.current.violation_beyond_noise > self.model.tolerance
