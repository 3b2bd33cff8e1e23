"""What the driver shows to a recovery or a solution check."""

from typing import NamedTuple

from fsqp._solver.loop.certificate import Certificate
from fsqp._solver.model.iterate import Direction, Iterate


class Situation(NamedTuple):
    current: Iterate
    # Both are None if no QP could be solved.
    direction: Direction | None
    certificate: Certificate | None
    steps: int
    # Whether the published iteration is still running.
    is_published: bool

    @property
    def objective_scale(self) -> float:
        return self.certificate.scale if self.certificate else 0.0
