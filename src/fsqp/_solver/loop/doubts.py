"""What is checked before a point is called a solution."""

from collections import deque

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._solver.evaluation.iterate import Direction, Iterate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.evaluation.noise import HARMLESS
from fsqp._solver.evaluation.units import revised
from fsqp._solver.loop.convergence import Convergence
from fsqp._solver.loop.noise_floor import remaining_gain
from fsqp._solver.loop.saddles import Lookout, unexplored
from fsqp._solver.loop.survey import Survey

# The relative length of the step that checks a difference of exactly zero.
ZERO_CHECK = 1e-4
# A lower point counts if it gains this part of what the stopping rule would have let pass.
WORTHWHILE = 0.1
# Under noise, the last direction is tried at these multiples of the differences' steps.
RAYS = (1.0, 4.0, 16.0)
# A run with no more iterates than this has seen next to nothing.
FEW_POINTS = 3


class Doubts:
    def __init__(self, model: Model, convergence: Convergence, first: Iterate) -> None:
        self._model, self._convergence = model, convergence
        self._path: deque[Array] = deque([first.user_x], maxlen=50 + 5 * first.x.size)
        self._checked: Array | None = None

    def moved_to(self, iterate: Iterate) -> None:
        self._path.append(iterate.user_x)

    def raised(self, current: Iterate, direction: Direction, is_published: bool) -> Iterate | None:
        """The iterate to go on from: the same point with better gradients, or a lower one. None if all is well."""
        if self._checked is not self._path[-1]:
            self._checked = self._path[-1]
            if again := self._with_better_gradients(current, direction):
                return again
        return self._lower_point(current, direction, is_published)

    def _with_better_gradients(self, current: Iterate, direction: Direction) -> Iterate | None:
        model = self._model
        if not model.slopes.is_auditing:
            model.slopes.is_auditing = True
            if model.uses_differences and (again := model.again(current)) and again.errors:
                return again
        if current.errors:
            outputs = model.split(current.objective_outputs, current.constraint_outputs)
            if any(model.slopes.precision.is_stale(*pair) for pair in outputs.items()):
                model.measure_noise(current, HARMLESS)
                return model.again(current)
        elif model.uses_differences and self._has_false_zeros(current, direction):
            model.measure_noise(current, HARMLESS)
            if model.slopes.precision.is_noisy:
                return model.again(current)
        if model.uses_differences and (again := revised(model, current, self._convergence.floor, False)) is not current:
            return again
        return None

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
        directions = unexplored(model, current, direction, list(self._path), keeps_bounds)
        if not (len(directions) or current.errors):
            return None
        survey, scale = Survey(model, current, direction), convergence.scale(direction, convergence.floor)
        lookout = Lookout(survey, direction, scale, WORTHWHILE * convergence.tolerance * scale)
        if current.errors and (step := remaining_gain(model, current, direction)[1]).any():
            step = step / np.abs(step / current.errors.steps).max() / survey.sizes
            for length in RAYS:
                rise = lookout.rise(length * step)
                if rise is None or abs(rise) > survey.noise:
                    break
        if not lookout.lower:
            lookout.search(directions, is_thorough=len(self._path) <= FEW_POINTS)
        return survey.iterate(lookout.lower) if lookout.lower else None
