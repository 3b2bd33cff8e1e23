"""What to try when a step stalls, mildest first."""

from collections import deque
from collections.abc import Callable

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.evaluation.iterate import Iterate
from fsqp._solver.evaluation.model import GoalReached, Model
from fsqp._solver.interface.observer import Observer
from fsqp._solver.loop.convergence import Convergence
from fsqp._solver.loop.restarts import restart_points
from fsqp._solver.steps.newton import approach
from fsqp._solver.steps.published.base import PublishedStep
from fsqp._solver.steps.restoring.step import RestoringStep

Step = PublishedStep | RestoringStep
# The step and the iterate to go on with.
Remedy = tuple[Step, Iterate]

# The remedies are offered afresh once the objective or the violation has fallen by this part.
OBJECTIVE_PROGRESS = 1e-7
VIOLATION_PROGRESS = 0.1
MAX_JUMPS = 4


class Remedies:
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
        if before.violation > self._model.equality_tolerance:
            return current.violation < max((1 - VIOLATION_PROGRESS) * before.violation, self._model.equality_tolerance)
        least = max(OBJECTIVE_PROGRESS * abs(before.objective), self._convergence.negligible_change)
        return current.objective < before.objective - least

    def attempt(self, step: Step, current: Iterate, may_jump: bool) -> Remedy | None:
        """The next remedy that applies, or None when all have been tried."""
        if self.has_progressed(current):
            self._stalled_at = current
            self._untried = deque([self._sharpen, self._restart, self._rescale])
        if isinstance(step, PublishedStep):
            return self._restart(step, current)
        while self._untried:
            if remedy := self._untried.popleft()(step, current):
                return remedy
        return self._jump(current) if may_jump and current.violation > self._model.equality_tolerance else None

    def _sharpen(self, step: Step, current: Iterate) -> Remedy | None:
        """Near a solution, the error of a forward difference can outweigh the gradient."""
        coarse = [gate for gate in self._model.gates if gate.source.gradient is None and not gate.central]
        for gate in coarse:
            gate.central = True
        again = self._with_new_gradients(current) if coarse else None
        return (step, again) if again else None

    def _restart(self, step: Step, current: Iterate) -> Remedy:
        return RestoringStep(self._model, self._observer, current), current

    def _rescale(self, step: Step, current: Iterate) -> Remedy:
        """Measure each variable by its size in x0, which is the user's only word on its scale."""
        model = self._model
        units = np.where(self._x0 == 0, 1.0, np.abs(self._x0))
        typical = np.minimum(units, 1.0)
        if model.uses_differences and (typical != model.differences.typical).any():
            model.differences.typical = typical
            current = self._with_new_gradients(current) or current
        return RestoringStep(model, self._observer, current, np.maximum(units, np.abs(current.x))), current

    def _jump(self, current: Iterate) -> Remedy | None:
        """Leave a point where the violation of the equalities is stationary, for a feasible one nearby."""
        model = self._model
        for x in restart_points(model.region, current.x, self._jumps, MAX_JUMPS):
            self._jumps += 1
            if model.inequalities:
                try:
                    approach(model.violation_model(), x)
                    continue
                except GoalReached as goal:
                    x = goal.x
            if elsewhere := model.iterate(x):
                self._stalled_at = None
                return RestoringStep(model, self._observer, elsewhere), elsewhere
        return None

    def _with_new_gradients(self, current: Iterate) -> Iterate | None:
        return self._model.iterate(current.x, (current.constraint_outputs, current.objective_outputs))
