"""What is checked before a point is called a solution."""

from collections import deque

import numpy as np

from fsqp._arrays import Array, Mask, all_finite, largest, sizes_of
from fsqp._solver.derivatives.noise import HARMLESS, STALE
from fsqp._solver.loop.negative_curvature import NegativeCurvatureSearch
from fsqp._solver.loop.noise_floor import close_look, remaining_gain
from fsqp._solver.loop.recovery import Step
from fsqp._solver.loop.sampler import Sampler
from fsqp._solver.loop.termination import Convergence
from fsqp._solver.loop.unexplored import unexplored
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.model.scaling import in_units, revised
from fsqp._solver.steps.corrected.step import CorrectedStep

# The relative length of the step that checks a difference of exactly zero.
ZERO_CHECK = 1e-4
# A lower point counts if it gains this part of what the stopping rule would have let pass.
WORTHWHILE = 0.1
# Under noise, the last direction is tried at these multiples of the differences' steps.
RAYS = (1.0, 4.0, 16.0)
# After so many steps, so is the way that they came over this relative distance: a valley that no variable shows.
LONG_RUN = 15
LAST_STRETCH = 0.2
# A run with no more iterates than this has seen next to nothing.
FEW_POINTS = 3
# A move of this many units shows that they were too small. Noise is measured along it, to this relative length.
FAR_MOVE = 10.0
LONGEST_LINE = 0.3
# The gradients at one point are taken again at most this often.
MAX_CHECKS = 3
# Where the constraints' noise outweighs the objective's this many times, the verdict rests on it. It may shrink with
# their values, so it is measured again on a short line.
LENIENT = 20.0
# Noise that was taken not to shrink with the objective is believed within this relative distance.
SAME_PLACE = 0.1
# A slope should be known to this part of the objective's scale.
BLURRED = 2e-4


class SolutionChecks:
    def __init__(self, model: Model, convergence: Convergence, first: Iterate) -> None:
        self._model, self._convergence = model, convergence
        self._path: deque[Array] = deque([first.user_x], maxlen=50 + 5 * first.x.size)
        self._checks = 0
        # After a look has found a lower point, nothing is known around it.
        self._has_left = False
        self._first = first
        self._looked_closely_at: Array | None = None
        self._last_escape: Array | None = None

    def recall(self, points: list[Array]) -> None:
        """Those of an earlier run, which this one continues."""
        self._path = deque([*points, *self._path], self._path.maxlen)

    def moved_to(self, iterate: Iterate) -> None:
        if self._has_left:
            self._path.clear()
        self._path.append(iterate.user_x)
        self._has_left = False
        self._checks = 0

    def raised(self, current: Iterate, direction: Direction, step: Step) -> Iterate | None:
        """The iterate to go on from: the same point with better gradients, or a lower one. None if all is well."""
        if self._checks < MAX_CHECKS:
            self._checks += 1
            if again := self._with_better_gradients(current, direction):
                return again
        return self._lower_point(current, direction, step)

    def _with_better_gradients(self, current: Iterate, direction: Direction) -> Iterate | None:
        model, slopes = self._model, self._model.derivatives
        if not slopes.is_auditing:
            slopes.is_auditing = True
            if model.uses_differences and (again := model.again(current)) and again.errors:
                return again
        if current.errors and self._has_misjudged_noise(current, direction):
            return model.again(current)
        if not model.uses_differences:
            return None
        if current.errors and slopes.noisy.widen(self._blurred(current, direction)):
            return model.again(current)
        if not current.errors and self._has_false_zeros(current, direction):
            model.measure_noise(current, HARMLESS)
            if slopes.noise_model.is_noisy:
                return model.again(current)
        again = revised(model, current, self._convergence.floor, is_start=False)
        return None if again is current else again

    def _has_misjudged_noise(self, current: Iterate, direction: Direction) -> bool:
        """Measure it again here, if the verdict rests on what was found elsewhere."""
        assert current.errors
        model, assumed = self._model, direction.noise(current)
        outputs = model.split(current.objective_outputs, current.constraint_outputs)
        noise_model, (objective,) = model.derivatives.noise_model, model.objectives.evaluators
        distance = np.abs(model.region.from_user(noise_model.measured_at) - current.x) / sizes_of(current.x)
        is_foreign = noise_model.is_absolute(objective, outputs[objective]) and largest(distance) > SAME_PLACE
        is_lenient = assumed > LENIENT * direction.weights.dot(current.errors.objectives) and not noise_model.is_stated
        if (
            is_lenient
            and self._looked_closely_at is not self._path[-1]
            and (self._looked_closely_at is None or largest(distance) > SAME_PLACE)
        ):
            self._looked_closely_at = self._path[-1]
            model.measure_noise(current, HARMLESS, close_look(current))
        elif (
            model.derivatives.is_extrapolated
            or is_foreign
            or any(noise_model.is_stale(*pair) for pair in outputs.items())
        ):
            model.measure_noise(current, HARMLESS)
        else:
            return False
        again = model.again(current, (current.objective_gradients, current.constraint_gradients))
        return again is not None and not assumed / STALE <= direction.noise(again) <= STALE * assumed

    def _blurred(self, current: Iterate, direction: Direction) -> Mask:
        """The free variables that are so stiff that their short steps leave the slope uncertain."""
        assert current.errors
        uncertainty = direction.noise(current) / current.errors.steps * sizes_of(current.x)
        scale = self._convergence.scale(direction, 1.0)
        return (uncertainty > BLURRED * scale) & (direction.multipliers[: current.x.size] == 0)

    def _has_false_zeros(self, current: Iterate, direction: Direction) -> bool:
        """Whether a longer step contradicts the objective's differences that were exactly zero."""
        model, x = self._model, current.x
        (evaluator,) = model.objectives.evaluators
        is_zero = ~current.objective_gradients[direction.weights > 0].any(axis=0) & (
            direction.multipliers[: x.size] == 0
        )
        if evaluator.source.gradient is not None or not is_zero.any():
            return False
        if not (move := model.region.generic_move(x, 0, ZERO_CHECK) * is_zero).any():
            return False
        probe, rises = model.site(x, current.objective_outputs, current.constraint_outputs).probe, []
        for point in (x + move, model.region.clip(x - move)):
            objectives = model.objectives.signed(probe(point[None], [evaluator])[0][0])
            rises.append(direction.weights.dot(objectives - current.objectives))
            if not all_finite(objectives):
                # Nothing has confirmed them. That matters where they are all there is.
                return not direction.gradient.any()
            if not rises[0]:
                return False
        convergence = self._convergence
        return abs(rises[0] - rises[1]) > 2 * ZERO_CHECK * convergence.tolerance * convergence.scale(
            direction, convergence.floor
        )

    def _lower_point(self, current: Iterate, direction: Direction, step: Step) -> Iterate | None:
        model, convergence, is_published = self._model, self._convergence, not isinstance(step, CorrectedStep)
        # The published results include points on a bound that does not press, and on a plateau. They must stay.
        is_faithful = is_published and len(self._path) > 1 and not model.uses_differences
        unknown = unexplored(model, current, direction, self._path, is_faithful)
        if not (unknown or current.errors):
            return None
        sampler, scale = Sampler(model, current, direction), convergence.scale(direction, convergence.floor)
        search = NegativeCurvatureSearch(
            sampler, direction, scale, WORTHWHILE * convergence.tolerance * scale, not is_faithful
        )
        if current.errors:
            self._try_rays(search, sampler, current, direction)
        if unknown and not search.lower:
            is_unscaled = model.region.is_guessed & (np.abs(current.x) < 1)
            search.search(unknown, is_unscaled, is_thorough=len(self._path) <= FEW_POINTS)
        lower = sampler.iterate(search.lower) if search.lower else None
        self._has_left = lower is not None
        return lower and self._settled(current, lower)

    def _try_rays(
        self, search: NegativeCurvatureSearch, sampler: Sampler, current: Iterate, direction: Direction
    ) -> None:
        assert current.errors
        if (step := remaining_gain(self._model, current, direction)[1]).any():
            step = (
                step
                / np.abs(step / (current.errors.steps if current.errors.weighted else current.errors.reaches)).max()
                / sampler.sizes
            )
            for length in RAYS:
                rise = search.rise(length * step)
                if rise is None or abs(rise) > sampler.noise:
                    break
        ways = (current.x - self._model.region.from_user(np.array(self._path))) / sampler.sizes
        long = np.flatnonzero(np.abs(ways).max(axis=1) > LAST_STRETCH)
        if self._last_escape is not None and not search.lower:
            search.rise(self._model.region.from_user(self._last_escape) / sampler.sizes)
        has_come_far = len(ways) > LONG_RUN or current.size > FAR_MOVE**2 * max(self._first.size, 1.0)
        if has_come_far and long.size and not search.lower:
            search.rise(ways[long[-1]])

    def _settled(self, old: Iterate, lower: Iterate) -> Iterate:
        """The lower point, in units that suit the move to it. If differences see no slope there, they are blind."""
        model, move = self._model, lower.x - old.x
        self._last_escape = lower.user_x - old.user_x
        factors = np.maximum(np.abs(move) / sizes_of(old.x), 1.0)
        if largest(factors) > FAR_MOVE:
            lower, move = in_units(model, lower, factors), move / factors
        if model.uses_differences and not lower.errors and not lower.objective_gradients.dot(move).any():
            length = largest(np.abs(move) / sizes_of(lower.x))
            model.measure_noise(lower, HARMLESS, min(length, LONGEST_LINE), -move / length)
            return model.again(lower) or lower
        return lower
