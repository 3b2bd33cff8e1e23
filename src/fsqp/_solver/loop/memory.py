"""What a run has seen and tried so far. Checks only read it."""

from collections import deque
from collections.abc import Sequence

from fsqp._arrays import Array
from fsqp._solver.loop.variation import Variation
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model

# The gradients of so many iterates are kept, for the curvature that they show.
RECENT_ITERATES = 6


class Memory:
    """Points and moves that stand alone are in the user's variables."""

    def __init__(self, first: Iterate, earlier_path: Sequence[Array] = ()) -> None:
        self.first = first
        # The last iterates.
        self.path: deque[Array] = deque([*earlier_path, first.user_x], maxlen=50 + 5 * first.x.size)
        self.recent: deque[Iterate] = deque([first], maxlen=RECENT_ITERATES)
        self.variation: Variation | None = None
        # How often the present point has been graded and checked.
        self.reviews = 0
        # Where a check last had the scales and the noise measured.
        self.scales_measured_at: Array | None = None
        self.noise_measured_at: Array | None = None
        # The last move to a lower point that a check had found.
        self.last_escape: Array | None = None
        self.steps_onto_rows = -1
        # Whether a stall has led to a kink, or to scales that a kink may have set.
        self.has_met_roughness = False
        self.jumps = self.kinks = 0

    def moved_to(self, model: Model, iterate: Iterate) -> None:
        self.path.append(iterate.user_x)
        # The interior step knows its Hessian, and its Jacobians are large.
        self.recent.extend(() if model.is_sparse else (iterate,))
        self.reviews = 0
