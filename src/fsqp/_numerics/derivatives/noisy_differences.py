"""Central differences whose steps follow the noise and each variable's curvature (after Shi, Xie, Xuan and Nocedal).

All functions share the probes, so that a simulation runs once for each. The steps therefore suit their weighted sum.
"""

from collections.abc import Callable

import numpy as np

from fsqp._arrays import TINY, Array, Mask
from fsqp._matrices import Matrix, magnitudes, without_nan
from fsqp._numerics.derivatives.differences import Differences, Steps
from fsqp._numerics.derivatives.noise import NoiseModel
from fsqp._numerics.evaluation.evaluator import Evaluator, Probe

# A step is long enough when its second difference is 200 times the noise, or else its first difference 1e4 times.
CURVATURE_SIGNAL = 200.0
SLOPE_SIGNAL = 1e4
# The best forward step, 2 sqrt(noise / curvature), is this part of such a step.
FORWARD_TO_CENTRAL_STEP = 2 / CURVATURE_SIGNAL**0.5
# No step is longer than this part of the variable's scale.
LONGEST_STEP = 0.1
# No step is shorter, relative to the scale, than this many times the worst relative error.
SHORTEST_STEP_OVER_ERROR = 100.0
# A variable is probed again, with a longer step, if both of its differences are below this many times the noise.
LEAST_SIGNAL = 20.0
# It is probed again with a shorter step if this one was this many times too long. A step grows by at most this factor.
MAX_STEP_RATIO = 10.0
MAX_ROUNDS = 4
# Fourth-order differences take steps this many times longer, and are about as many times more precise.
WIDENING = 8.0

_NOTHING = np.empty(0)

# From the gradients of all evaluators to the weight of each output.
Weigh = Callable[[dict[Evaluator, Array]], dict[Evaluator, Array]]


class NoisyDifferences:
    def __init__(self, differences: Differences, noise_model: NoiseModel) -> None:
        self._differences, self._noise_model = differences, noise_model
        # The last steps, and the noise, weights, slopes and curvatures that they showed.
        self.lengths: Array | None = None
        self.noise = 0.0
        # How many times more precise than a plain central difference each slope was.
        self._gains: Array = _NOTHING
        self._weights: dict[Evaluator, Array] = {}
        self._slopes: Array = _NOTHING
        self._curvatures: Array = _NOTHING

    def forget_steps(self) -> None:
        """Choose the next steps afresh, as after a change of the scales."""
        self.lengths = None

    def steps(self, lengths: Array) -> Steps:
        return Steps(np.maximum(FORWARD_TO_CENTRAL_STEP * lengths, self._differences.least_steps), lengths)

    def first_lengths(self, x: Array) -> Array:
        return self._within_limits(x, self._noise_model.worst ** (1 / 3) * self._differences.region.scales(x))

    def gradients(self, x: Array, bases: dict[Evaluator, Array], probe: Probe, weigh: Weigh) -> dict[Evaluator, Array]:
        errors = {evaluator: self._noise_model.errors(evaluator, base) for evaluator, base in bases.items()}
        if self.lengths is None or self._weights.keys() != bases.keys():
            lengths = self.first_lengths(x)
        else:
            lengths = self._within_limits(x, np.minimum(self._best(self._noise(errors)), MAX_STEP_RATIO * self.lengths))
        found, curvatures = ({one: self._differences.zeros(base.size) for one, base in bases.items()} for _ in range(2))
        pending = np.ones(x.size, dtype=bool)
        for _ in range(MAX_ROUNDS):
            self.lengths = lengths
            variables = np.flatnonzero(pending).tolist()
            for evaluator, new in self._differences.gradients(
                x, bases, self.steps(lengths), probe, variables, curvatures
            ).items():
                found[evaluator] = self._differences.updated(found[evaluator], new, pending)
            weights = weigh(found)
            self._weights = {evaluator: weights[evaluator] for evaluator in bases}
            noise = self.noise = self._noise(errors)
            self._slopes = self._weighted(found) + TINY
            self._curvatures = np.maximum(self._weighted(curvatures) - 2 * noise / lengths**2, TINY)
            is_in_noise = np.maximum(self._slopes * lengths, self._curvatures * lengths**2) < LEAST_SIGNAL * noise
            wanted = self._within_limits(x, np.minimum(self._best(noise), MAX_STEP_RATIO * lengths))
            is_long = (self._curvatures * lengths**2 > MAX_STEP_RATIO**2 * CURVATURE_SIGNAL * noise) & (
                MAX_STEP_RATIO * wanted < lengths
            )
            pending = (is_in_noise & (wanted > 2 * lengths)) | is_long
            if not pending.any():
                break
            lengths = np.where(pending, wanted, lengths)
        self._gains = np.ones(x.size)
        if (wide := self._differences.way.wide) is not None:
            self._extrapolate(x, bases, probe, found, wide)
        return found

    def _extrapolate(
        self, x: Array, bases: dict[Evaluator, Array], probe: Probe, found: dict[Evaluator, Array], wide: Mask
    ) -> None:
        """Richardson's rule removes the error that the longer steps would bring."""
        assert self.lengths is not None
        region, lengths = self._differences.region, WIDENING * self.lengths
        room = np.minimum(np.minimum(region.upper - x, x - region.lower), LONGEST_STEP * region.scales(x))
        chosen = wide & (2 * lengths < room)
        near, far = (
            self._differences.gradients(x, bases, self.steps(k * lengths), probe, np.flatnonzero(chosen).tolist())
            for k in (1, 2)
        )
        for evaluator, columns in found.items():
            better = (4 * near[evaluator] - far[evaluator]) / 3
            # It must agree with the plain difference, which it will not if a probe has left the function's domain.
            doubt = (
                LEAST_SIGNAL * self._noise_model.errors(evaluator, bases[evaluator])[:, None] / self.lengths
                + np.abs(near[evaluator] - far[evaluator]) / WIDENING
            )
            np.copyto(columns, better, where=chosen & (np.abs(better - columns) <= doubt))
        self._gains[chosen] = WIDENING

    @property
    def significant_curvatures(self) -> Array:
        """Those of the weighted sum that the last differences showed, less what 20 times the noise could explain."""
        assert self.lengths is not None
        return np.maximum(self._curvatures - LEAST_SIGNAL * self.noise / self.lengths**2, 0.0)

    @property
    def shortfall(self) -> Array:
        """How many times longer the last steps should have been, for the noise."""
        assert self.lengths is not None
        return self._best(self.noise) / self.lengths

    @property
    def curvature_lengths(self) -> Array:
        """The steps that the curvature called for, within reason, times what a higher order has gained."""
        assert self.lengths is not None
        best = np.sqrt(CURVATURE_SIGNAL * self.noise / self._curvatures) / self.lengths
        return self.lengths * np.minimum(
            np.clip(self.shortfall, np.minimum(best, 1.0), None) * self._gains, MAX_STEP_RATIO
        )

    def _weighted(self, tables: dict[Evaluator, Matrix]) -> Array:
        return np.sum([self._weights[one] @ magnitudes(without_nan(table)) for one, table in tables.items()], axis=0)

    def _noise(self, errors: dict[Evaluator, Array]) -> float:
        return sum(float(self._weights[evaluator].dot(errors[evaluator])) for evaluator in errors)

    def _best(self, noise: float) -> Array:
        return self._differences.way.shortening * np.minimum(
            np.sqrt(CURVATURE_SIGNAL * noise / self._curvatures), SLOPE_SIGNAL * noise / self._slopes
        )

    def _within_limits(self, x: Array, lengths: Array) -> Array:
        region = self._differences.region
        scales, usual = region.scales(x), self._differences.lengths(x, central=True)
        shortest = np.maximum(
            min(SHORTEST_STEP_OVER_ERROR * self._noise_model.worst, LONGEST_STEP / MAX_STEP_RATIO) * scales, usual
        )
        lengths = np.minimum(
            np.maximum(lengths, self._differences.way.shortening * shortest),
            self._differences.way.shortening * LONGEST_STEP * scales,
        )
        # A third of the room between the bounds leaves space for a second-order stencil, wherever x is.
        room = np.where(region.lower < region.upper, (region.upper - region.lower) / 3.01, np.inf)
        return np.maximum(np.minimum(lengths, room), self._differences.least_steps)
