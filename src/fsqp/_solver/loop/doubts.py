"""What is checked before a point is called a solution."""

from collections import deque

import numpy as np

from fsqp._arrays import Array, Mask, all_finite
from fsqp._solver.evaluation.iterate import Direction, Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.evaluation.noise import FIRST_LENGTH, HARMLESS, STALE
from fsqp._solver.evaluation.units import revised
from fsqp._solver.loop.convergence import Convergence
from fsqp._solver.loop.noise_floor import remaining_gain
from fsqp._solver.loop.saddles import Lookout
from fsqp._solver.loop.survey import Survey
from fsqp._solver.loop.unexplored import unexplored

# The relative length of the step that checks a difference of exactly zero.
ZERO_CHECK = 1e-4
# A lower point counts if it gains this part of what the stopping rule would have let pass.
WORTHWHILE = 0.1
# Under noise, the last direction is tried at these multiples of the differences' steps.
RAYS = (1.0, 4.0, 16.0)
# A run with no more iterates than this has seen next to nothing.
FEW_POINTS = 3
# A longer one may spend so many points on looking, and this part of what it has cost.
LEAST_BUDGET = 3
BUDGET_SHARE = 0.1
# The gradients at one point are taken again at most this often.
MAX_CHECKS = 3
# Where the constraints' noise outweighs the objective's this many times, the verdict rests on it. It may shrink with
# their values, so it is measured again on a line that is this part of a difference's step.
LENIENT = 20.0
CLOSE_LOOK = 0.1
# A slope should be known to this part of the objective's scale.
BLURRED = 2e-4


class Doubts:
    def __init__(self, model: Model, convergence: Convergence, first: Iterate) -> None:
        self._model, self._convergence = model, convergence
        self._path: deque[Array] = deque([first.user_x], maxlen=50 + 5 * first.x.size)
        self._checks = 0
        self._has_looked_closely = model.slopes.precision.is_stated

    def recall(self, points: list[Array]) -> None:
        """Those of an earlier run, which this one continues."""
        self._path = deque([*points, *self._path], self._path.maxlen)

    def moved_to(self, iterate: Iterate) -> None:
        self._path.append(iterate.user_x)
        self._checks = 0

    def raised(self, current: Iterate, direction: Direction, is_published: bool) -> Iterate | None:
        """The iterate to go on from: the same point with better gradients, or a lower one. None if all is well."""
        if self._checks < MAX_CHECKS:
            self._checks += 1
            if again := self._with_better_gradients(current, direction):
                return again
        return self._lower_point(current, direction, is_published)

    def _with_better_gradients(self, current: Iterate, direction: Direction) -> Iterate | None:
        model, slopes = self._model, self._model.slopes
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
            if slopes.precision.is_noisy:
                return model.again(current)
        again = revised(model, current, self._convergence.floor, is_start=False)
        return None if again is current else again

    def _has_misjudged_noise(self, current: Iterate, direction: Direction) -> bool:
        """Measure it again here, if the verdict rests on what was found elsewhere."""
        assert current.errors
        model, assumed = self._model, direction.noise(current)
        outputs = model.split(current.objective_outputs, current.constraint_outputs)
        if assumed > LENIENT * direction.weights.dot(current.errors.objectives) and not self._has_looked_closely:
            self._has_looked_closely = True
            length = (current.errors.steps / np.maximum(np.abs(current.x), 1.0)).min()
            model.measure_noise(current, HARMLESS, min(CLOSE_LOOK * length, FIRST_LENGTH))
        elif model.slopes.is_extrapolated or any(model.slopes.precision.is_stale(*pair) for pair in outputs.items()):
            model.measure_noise(current, HARMLESS)
        else:
            return False
        again = model.again(current, (current.objective_gradients, current.constraint_gradients))
        return again is not None and not assumed / STALE <= direction.noise(again) <= STALE * assumed

    def _blurred(self, current: Iterate, direction: Direction) -> Mask:
        """The free variables that are so stiff that their short steps leave the slope uncertain."""
        assert current.errors
        uncertainty = direction.noise(current) / current.errors.steps * np.maximum(np.abs(current.x), 1.0)
        scale = self._convergence.scale(direction, 1.0)
        return (uncertainty > BLURRED * scale) & (direction.multipliers[: current.x.size] == 0)

    def _has_false_zeros(self, current: Iterate, direction: Direction) -> bool:
        """Whether a longer step contradicts the objective's differences that were exactly zero."""
        model, x = self._model, current.x
        (gate,) = model.objectives.gates
        is_zero = ~current.objective_gradients[direction.weights > 0].any(axis=0) & (
            direction.multipliers[: x.size] == 0
        )
        move = model.region.generic_move(x, 0, ZERO_CHECK) * is_zero
        if gate.source.gradient is not None or not move.any():
            return False
        probe, rises = model.site(x, current.objective_outputs, current.constraint_outputs).probe, []
        for point in (x + move, model.region.clip(x - move)):
            objectives = model.objectives.signed(probe(point[None], [gate])[0][0])
            rises.append(direction.weights.dot(objectives - current.objectives))
            if not all_finite(objectives) or not rises[0]:
                return False
        convergence = self._convergence
        return abs(rises[0] - rises[1]) > 2 * ZERO_CHECK * convergence.tolerance * convergence.scale(
            direction, convergence.floor
        )

    def _lower_point(self, current: Iterate, direction: Direction, is_published: bool) -> Iterate | None:
        model, convergence = self._model, self._convergence
        # The published results include points where steps have ended on a bound that does not press. They must stay.
        keeps_bounds = is_published and len(self._path) > 1
        directions = unexplored(model, current, direction, self._path, keeps_bounds)
        if not (len(directions) or current.errors):
            return None
        survey, scale = Survey(model, current, direction), convergence.scale(direction, convergence.floor)
        is_thorough = len(self._path) <= FEW_POINTS
        cost = len(self._path) * (current.x.size + 1 if model.uses_differences else 1)
        budget = np.inf if is_thorough else LEAST_BUDGET + BUDGET_SHARE * cost
        lookout = Lookout(survey, direction, scale, WORTHWHILE * convergence.tolerance * scale, budget)
        if current.errors and (step := remaining_gain(model, current, direction)[1]).any():
            step = step / np.abs(step / current.errors.steps).max() / survey.sizes
            for length in RAYS:
                rise = lookout.rise(length * step)
                if rise is None or abs(rise) > survey.noise:
                    break
        if not lookout.lower:
            lookout.search(directions, is_thorough)
        return survey.iterate(lookout.lower) if lookout.lower else None
