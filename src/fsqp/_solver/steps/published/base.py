"""What the monotone and the nonmonotone step share: the merit function, d0 and the updates."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from fsqp._arrays import EPS, Array, largest
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.status import Exit, Stall
from fsqp._numerics.qp.minimax import Solution, solve_minimax
from fsqp._solver.model.iterate import Direction, Iterate
from fsqp._solver.model.model import Model
from fsqp._solver.steps.funnel import Funnel
from fsqp._solver.steps.hessian import bfgs
from fsqp._solver.steps.published.correction import correction
from fsqp._solver.steps.published.stagnation import StagnationTest
from fsqp._solver.steps.published.trial import TrialTest

# The papers' first penalty, the part of the predicted reduction that a step must achieve, and Powell's damping.
FIRST_PENALTY = 2.0
ARMIJO = 0.1
DAMPING = 0.2
# Damping drives the eigenvalues apart where curvature is negative. This part of the diagonal is then added.
SAFETY = 1e-6
# A step that is cut below this part of its length resets the Hessian,
SHORT_STEP = 0.1
# if that has had more than this many updates for each variable.
UPDATES_BEFORE_RESET = 5


class PublishedStep(ABC):
    """Each equality is kept on the side ``h <= 0`` and drawn to 0 by the merit ``max F - penalties @ h``."""

    is_published = True

    def __init__(self, model: Model, observer: Observer, first: Iterate, penalty_limit: float) -> None:
        self.model, self.observer = model, observer
        self.hessian = np.eye(model.region.lower.size)
        self.penalties = np.full(model.equalities, FIRST_PENALTY)
        self.last_length = 1.0
        self._penalty_limit = penalty_limit
        self._updates = 0
        self._trial_test = TrialTest(model, observer)
        self._funnel, self._stagnation = Funnel(first, model.inequalities), StagnationTest()
        self._solution: Solution | None = None

    @abstractmethod
    def trials(self, current: Iterate, direction: Direction) -> Iterator[tuple[Array, float]]:
        """Yield acceptable points with their step lengths, the longest first."""

    def window_maximum(self, current: Iterate) -> float | None:
        return None

    def merit(self, iterate: Iterate) -> float:
        return iterate.objective - self.penalties.dot(iterate.constraints[self.model.inequalities :])

    def merit_gradients(self, current: Iterate) -> Array:
        if not self.penalties.size:
            return current.objective_gradients
        return current.objective_gradients - self.penalties.dot(current.constraint_gradients[self.model.inequalities :])

    def slope(self, current: Iterate, step: Array) -> float:
        return largest(current.objectives - current.objective + self.merit_gradients(current).dot(step))

    def predicted_change(self, current: Iterate, step: Array) -> float:
        return self.slope(current, step) if current.constraints.size else -step.dot(self.hessian.dot(step))

    def direction(self, current: Iterate) -> Direction:
        if self.penalties.size and largest(self.penalties) > self._penalty_limit:
            raise Stall(Exit.EQUALITY_UNMET)
        limits = self.model.linearise(current)
        matrix, lower, upper = limits.matrix, limits.lower, limits.upper
        found = solve_minimax(
            self.hessian,
            current.objectives,
            self.merit_gradients(current),
            matrix,
            lower,
            upper,
            self._solution,
            exact=True,
        )
        if found is None:
            raise Stall(Exit.NO_DIRECTION)
        self._solution = found
        step, multipliers, weights = found
        multipliers = multipliers.copy()
        multipliers[multipliers.size - self.penalties.size :] -= self.penalties
        return Direction.at(current, matrix, step, multipliers, weights)

    def advance(self, current: Iterate, direction: Direction) -> Iterate:
        assert self._solution is not None
        if self._stagnation.is_stagnant:
            raise Stall(Exit.LINE_SEARCH_FAILED)
        self.observer.detail("d0", direction.step)
        self._trial_test.begin(current, self._solution, self.penalties)
        for x, length in self.trials(current, direction):
            if new := self.model.iterate(x):
                self.last_length = length
                self._update(current, new, direction)
                if not self._funnel.admits(current, new.violation):
                    raise Stall(Exit.EQUALITY_UNMET)
                self._stagnation.note(
                    self.merit(current) - self.merit(new), -self.slope(current, direction.step), direction
                )
                return new
        raise Stall(Exit.LINE_SEARCH_FAILED)

    def arc_search(self, current: Iterate, step: Array, reference: float) -> Iterator[tuple[Array, float]]:
        assert self._solution is not None
        arc = correction(self.model, current, step, self._solution, self.hessian, self.merit_gradients(current))
        self.observer.detail("dtilde", arc)
        decrease = min(self.predicted_change(current, step), 0.0)
        length = 1.0
        while length > EPS:
            x = self.model.region.admit(current.x + length * step + length**2 * arc)
            if x is not None and self._trial_test.accepts(x, length, reference + ARMIJO * length * decrease):
                yield x, length
            length /= 2
            if self.model.is_below_resolution(current, length * step):
                return

    def _update(self, old: Iterate, new: Iterate, direction: Direction) -> None:
        n, step, change = new.x.size, new.x - old.x, direction.gradient_change(old, new)
        if self.last_length < SHORT_STEP and self._updates > UPDATES_BEFORE_RESET * n:
            self.hessian, self._updates = np.eye(n), 0
        else:
            self.hessian = bfgs(self.hessian, step, change, self.hessian.dot(step), DAMPING)
            self._updates += 1
            if step.dot(change) <= 0:
                self.hessian = self.hessian + np.diag(SAFETY * self.hessian.diagonal())
        if self.penalties.size:
            normals = new.constraint_gradients[self.model.inequalities :]
            others = direction.lagrangian_gradient + change
            others -= direction.multipliers[-self.penalties.size :].dot(normals)
            estimate = np.linalg.lstsq(normals.T, -others)[0]
            raised = np.maximum(1 - estimate, 2 * self.penalties)
            self.penalties = np.where(self.penalties + estimate < 1, raised, self.penalties)
            self.observer.detail("p", self.penalties)
        self.observer.detail("hess", self.hessian)
