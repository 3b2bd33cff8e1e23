"""How differences are taken: a value that never changes."""

from typing import NamedTuple

from fsqp._arrays import Mask
from fsqp._numerics.evaluation.evaluator import Evaluator


class Differencing(NamedTuple):
    # Whether the first differences of each function are checked by a further probe.
    is_audited: bool = True
    # Whether all functions get central differences. Those for which the user has chosen them always do.
    is_central: bool = False
    # Under noise, the steps are multiplied by this. It is below 1 where they have proved too long.
    shortening: float = 1.0
    # Under noise, the variables whose differences are of fourth order, over longer steps.
    wide: Mask | None = None

    def is_central_for(self, evaluator: Evaluator) -> bool:
        return self.is_central or evaluator.source.central
