"""What to try when a step stalls, mildest first."""

from collections import deque
from collections.abc import Callable

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.interface.observer import Observer
from fsqp._solver.loop.noise_floor import close_look
from fsqp._solver.loop.restarts import restart_points
from fsqp._solver.loop.termination import Convergence
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import GoalReached, Model
from fsqp._solver.model.scaling import LARGEST_GUESS, in_units, revised
from fsqp._solver.steps.corrected.step import CorrectedStep
from fsqp._solver.steps.newton import approach
from fsqp._solver.steps.published.base import PublishedStep

Step = PublishedStep | CorrectedStep
# The step and the iterate to go on with.
Remedy = tuple[Step, Iterate]

# The remedies are offered afresh once the objective or the violation has fallen by this part.
OBJECTIVE_PROGRESS = 1e-7
VIOLATION_PROGRESS = 0.1
MAX_JUMPS = 4
SHORTENING = 0.25


class Recovery:
    def __init__(self, model: Model, observer: Observer, x0: Array, convergence: Convergence) -> None:
        self._convergence = convergence
        self._model, self._observer, self._x0 = model, observer, x0
        self._stalled_at: Iterate | None = None
        self._untried: deque[Callable[[Step, Iterate], Remedy | None]] = deque()
        self._jumps = 0

    def has_progressed(self, current: Iterate) -> bool:
        """Whether the run has got anywhere since the first stall of this series."""
        before = self._stalled_at
        if before is None:
            return True
        if before.violation_beyond_noise > self._model.equality_tolerance:
            return current.violation_beyond_noise < max(
                (1 - VIOLATION_PROGRESS) * before.violation_beyond_noise, self._model.equality_tolerance
            )
        least = max(OBJECTIVE_PROGRESS * abs(before.objective), self._convergence.negligible_change, before.blur)
        return current.objective < before.objective - least

    def attempt(self, step: Step, current: Iterate, may_jump: bool) -> Remedy | None:
        """The next remedy that applies, or None when all have been tried."""
        if self.has_progressed(current):
            self._stalled_at = current
            self._untried = deque([self._sharpen, self.restart, self._measure, self._rescale])
            if current.errors:
                self._untried = deque([self._measure, self._shorten, self._rescale])
        if isinstance(step, PublishedStep):
            return self.restart(step, current)
        while self._untried:
            if remedy := self._untried.popleft()(step, current):
                return remedy
        return (
            self._jump(current)
            if may_jump and current.violation_beyond_noise > self._model.equality_tolerance
            else None
        )

    def _sharpen(self, step: Step, current: Iterate) -> Remedy | None:
        """Near a solution, the error of a forward difference can outweigh the gradient."""
        coarse = [
            evaluator
            for evaluator in self._model.evaluators
            if evaluator.source.gradient is None and not evaluator.central
        ]
        for evaluator in coarse:
            evaluator.central = True
        again = self._model.again(current) if coarse else None
        return (step, again) if again else None

    def _measure(self, step: Step, current: Iterate) -> Remedy | None:
        """The functions may be less precise here than was thought. By now even their rounding counts."""
        model = self._model
        # A short line tells whether the error shrinks with a value that is near 0.
        model.measure_noise(current, 0.0, close_look(current))
        again = model.again(current) if model.derivatives.noise_model.is_noisy else None
        return self.restart(step, again) if again else None

    def _shorten(self, step: Step, current: Iterate) -> Remedy | None:
        """Steps that are long enough for the noise may be too long for a function that changes quickly."""
        noisy = self._model.derivatives.noisy
        if not self._model.uses_differences or noisy.shortening < SHORTENING:
            return None
        noisy.shortening *= SHORTENING
        again = self._model.again(current)
        return self.restart(step, again) if again else None

    def restart(self, step: Step, current: Iterate) -> Remedy:
        return CorrectedStep(self._model, self._observer, current), current

    def _rescale(self, step: Step, current: Iterate) -> Remedy:
        """Measure each variable by its size here or in x0, or by the change that the functions answer to."""
        model = self._model
        x0 = np.abs(model.region.from_user(self._x0))
        sizes = np.maximum(np.where(x0 == 0, 1.0, x0), np.abs(current.x))
        if current.violation_beyond_noise > model.equality_tolerance:
            rows = slice(model.inequalities, None)
            needed = np.abs(current.constraints[rows, None] / current.constraint_gradients[rows])
            nearest = np.nan_to_num(needed, nan=np.inf, posinf=np.inf).min(axis=0)
            sizes = np.where(model.region.is_guessed & (nearest < LARGEST_GUESS), np.maximum(sizes, nearest), sizes)
        current = revised(model, in_units(model, current, sizes), self._convergence.floor, is_start=False)
        return CorrectedStep(model, self._observer, current, is_scaled=True), current

    def _jump(self, current: Iterate) -> Remedy | None:
        """Leave a point where the violation of the equalities is stationary, for a feasible one nearby."""
        model = self._model
        for x in restart_points(model.region, current.x, self._jumps, MAX_JUMPS):
            self._jumps += 1
            if model.inequalities:
                try:
                    search = model.violation_model()
                    approach(search, search.iterate(x))
                    continue
                except GoalReached as goal:
                    x = goal.x
            if elsewhere := model.iterate(x):
                self._stalled_at = None
                return CorrectedStep(model, self._observer, elsewhere), elsewhere
        return None
