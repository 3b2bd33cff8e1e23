"""What a check, or a step that cannot go on, tells the driver."""

from enum import Enum
from typing import NamedTuple

from fsqp._arrays import Mask
from fsqp._solver.loop.sampler import Sample
from fsqp._solver.loop.variation import Variation
from fsqp._solver.model.iterate import Iterate


class Cause(Enum):
    STALL = "the step cannot go on"
    NEAR_EQUALITIES = "only the equalities are left to meet"
    SLACK = "the active rows have slack"
    PATTERN_IN_DOUBT = "a pattern may lack entries"
    VARIATION_SEEN = "probes have shown how the functions vary"
    SCALES_IN_DOUBT = "the scales may be too long"
    SCALES_SHORT_FOR_NOISE = "noise hides the effect of some variables within their scales"
    NOISE_IN_DOUBT = "the noise may be other than assumed"
    UNCERTAIN_SLOPES = "noise leaves some slopes uncertain"
    TRUNCATION = "forward differences are too coarse"
    KINK = "the differences straddle a kink"
    LOWER_POINT = "a point nearby is lower"


class Finding(NamedTuple):
    cause: Cause
    # The number that shows it, where there is one. Each check says what its number is.
    size: float | None = None
    # Those that it concerns, where it is not all.
    variables: Mask | None = None
    lower: Sample | Iterate | None = None
    variation: Variation | None = None

    def __str__(self) -> str:
        size = "" if self.size is None else f" ({self.size:.3g})"
        return self.cause.value + size + ("" if self.variables is None else f" in {self.variables.nonzero()[0]}")
