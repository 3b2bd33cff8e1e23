"""Looking for a lower point near one that meets the first-order conditions: a saddle, a plateau, or a noisy valley."""

from collections.abc import Sequence

import numpy as np

from fsqp._arrays import Array, Mask, largest
from fsqp._numerics.derivatives.noisy_differences import FAINT
from fsqp._numerics.interface.checking import only_checking
from fsqp._solver.loop.negative_curvature import NegativeCurvatureSearch
from fsqp._solver.loop.noise_floor import remaining_reduction
from fsqp._solver.loop.sampler import Sampler
from fsqp._solver.loop.unexplored import unexplored
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import rescaled

# A lower point counts if it gains this part of the acceptable error times the objective's scale.
WORTHWHILE = 0.1
# Under noise, the best remaining step is tried at these multiples of the differences' steps, until the objective
# changes by more than its noise.
RAYS = (1.0, 4.0, 16.0)
# A bound's hold is in doubt if the slope changes by this part of its multiplier within one step of the differences.
WEAK_HOLD = 0.2
# The variable is then moved off it by these parts of that step.
SHORTER_STEPS = (1 / 4, 1 / 32)
# A run of more steps than this may be following a valley that no single variable shows.
LONG_RUN = 15
# Its way over this last part of a scale is then drawn out.
LAST_STRETCH = 0.2
# A run with no more iterates than this has seen next to nothing, and is searched thoroughly.
FEW_POINTS = 3
# A variable has been inert if one scale of it never changed a function by this part of what the others do.
INERT = 1e-5
# A slope has become small if it is below this part of the greatest that its variable has had.
SETTLED = 1e-3
# A lower point this many scales away shows that the scales were too short.
FAR_MOVE = 10.0
# Noise is measured along such a move, over at most this part of the scales.
LONGEST_LINE = 0.3


class LowerPointSearch:
    def __init__(self, model: Model, first: Iterate, acceptable_error: float) -> None:
        self._model, self._first, self._acceptable = model, first, acceptable_error
        # The last move that this search has found, in the user's variables.
        self._last_escape: Array | None = None
        # The objective's greatest slope so far in each of the user's variables.
        self._peak_slopes = np.zeros(first.x.size)
        self.moved_to(first)

    def moved_to(self, iterate: Iterate) -> None:
        slopes = np.abs(iterate.leading_gradient)
        self._peak_slopes = np.maximum(self._peak_slopes, slopes / iterate.scaling)

    def find(
        self, current: Iterate, direction: Direction, scale: float, path: Sequence[Array], is_published: bool
    ) -> Iterate | None:
        """``path`` holds the last iterates, in the user's variables."""
        model = self._model
        # The published results include points on a weakly active bound, and on a plateau. They must stay.
        is_faithful = is_published and len(path) > 1 and not model.uses_differences
        unknown = unexplored(model, current, direction, path, is_faithful)
        is_unscaled = model.region.has_no_hint & ~model.region.is_measured
        is_faint = self._is_faint(current, scale)
        is_suspect = self._is_inert(current, is_faint, is_unscaled) | self._is_unsettled(current, direction)
        is_suspect &= direction.multipliers[: current.x.size] == 0
        # A measured scale can be so short that the slope, and so a bound's multiplier, is only rounding.
        is_suspect |= is_faint & model.region.is_measured
        suspects = np.flatnonzero(is_suspect & (not is_faithful))
        if not (unknown or current.errors or suspects.size):
            return None
        sampler, worthwhile = Sampler(model, current, direction), WORTHWHILE * self._acceptable * scale
        search = NegativeCurvatureSearch(sampler, direction, scale, worthwhile, follows_slight_falls=not is_faithful)
        if current.errors:
            self._try_rays(search, sampler, current, direction)
            self._try_off_bounds(search, current, direction)
            self._try_valley(search, current, path)
        if unknown and not search.lower:
            # The sampler forgives errors at its own points; this covers the gradients that the search takes.
            with only_checking():
                search.search(unknown, is_unscaled & (np.abs(current.x) < 1), is_thorough=len(path) <= FEW_POINTS)
        for variable in suspects.tolist():
            search.along_variable(variable)
        lower = sampler.iterate(search.lower) if search.lower else None
        return lower and self._settled(current, lower)

    def _is_unsettled(self, current: Iterate, direction: Direction) -> Mask:
        """Variables whose slope has never become small. They may pass only by a scale that is too short."""
        of_constraints = np.abs(direction.nonlinear_multipliers(current)).dot(np.abs(current.constraint_gradients))
        slopes = self._peak_slopes * current.scaling + of_constraints
        return self._model.region.is_measured & (np.abs(direction.lagrangian_gradient) > SETTLED * slopes)

    def _is_faint(self, current: Iterate, scale: float) -> Mask:
        """Variables whose whole scale has never changed the objective by much more than rounding or noise does."""
        return self._peak_slopes * current.scaling * current.scales < max(INERT * scale, FAINT * current.noise_bound)

    def _is_inert(self, current: Iterate, is_faint: Mask, is_unscaled: Mask) -> Mask:
        """Variables that have no effect on any function, so that their true scale may be far longer.

        Without noise, that is in doubt only for one that started at 0 and has moved.
        """
        is_inert = is_faint & (current.x != 0) & (is_unscaled | (current.errors is not None))
        if is_inert.any():
            rows = np.abs(np.concatenate((self._model.region.matrix, current.constraint_gradients))) * current.scales
            is_inert &= (rows <= INERT * rows.max(axis=1, keepdims=True)).all(axis=0)
        return is_inert

    def _try_rays(
        self, search: NegativeCurvatureSearch, sampler: Sampler, current: Iterate, direction: Direction
    ) -> None:
        assert current.errors
        step = remaining_reduction(self._model, current, direction)[1]
        if not step.any():
            return
        lengths = current.errors.steps if current.errors.weighted else current.errors.curvature_lengths
        ray = step / largest(np.abs(step) / lengths) / current.scales
        for length in RAYS:
            rise = search.rise(length * ray)
            if rise is None or abs(rise) > sampler.noise:
                break

    def _try_off_bounds(self, search: NegativeCurvatureSearch, current: Iterate, direction: Direction) -> None:
        """A slope can change its sign within the step of a one-sided difference, as that of x log x does at 0."""
        errors = current.errors
        if search.lower or not (errors and errors.weighted):
            return
        multipliers = direction.multipliers[: current.x.size]
        slope_changes = errors.hessian(errors.weighted).diagonal() * errors.steps
        for variable in np.flatnonzero((multipliers != 0) & (slope_changes > WEAK_HOLD * np.abs(multipliers))):
            inward = -np.sign(multipliers) * errors.steps / current.scales * (np.arange(multipliers.size) == variable)
            for part in SHORTER_STEPS:
                search.rise(part * inward)
                if lower := search.lower:
                    # With the same differences, the next step would go back to the bound.
                    self._model.region.set_scales(lower.x, np.abs(lower.x - current.x), inward != 0)
                    return

    def _try_valley(self, search: NegativeCurvatureSearch, current: Iterate, path: Sequence[Array]) -> None:
        """Go on the way that last led lower, and the way that a long run has come."""
        if self._last_escape is not None and not search.lower:
            search.rise(self._last_escape / current.scaling / current.scales)
        first = self._first
        ways = (current.x - np.array(path) / current.scaling) / current.scales
        long = np.flatnonzero(np.abs(ways).max(axis=1) > LAST_STRETCH)
        distance = largest(np.abs(current.user_x - first.user_x) / (first.scales * first.scaling))
        has_come_far = len(ways) > LONG_RUN or distance > FAR_MOVE**2
        if has_come_far and long.size and not search.lower:
            search.rise(ways[long[-1]])

    def _settled(self, old: Iterate, lower: Iterate) -> Iterate:
        """The lower point, in scales that suit the move to it. If differences see no slope there, rounding hides it."""
        model = self._model
        self._last_escape = lower.user_x - old.user_x
        factors = np.maximum(np.abs(lower.x - old.x) / old.scales, 1.0)
        if largest(factors) > FAR_MOVE:
            lower = rescaled(model, lower, factors)
        move = self._last_escape / lower.scaling
        if model.uses_differences and not lower.errors and not lower.objective_gradients.dot(move).any():
            length = largest(np.abs(move) / lower.scales)
            model.measure_noise(lower, min(length, LONGEST_LINE), -move / length)
            return model.again(lower) or lower
        return lower
