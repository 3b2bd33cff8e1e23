"""Testing a trial point one function at a time, so that the first failure saves the rest."""

import numpy as np

from fsqp._arrays import EPS, Array, Indices
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.status import Exit, Stall
from fsqp._numerics.qp.minimax import Solution
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.model.model import Model


class TrialTest:
    def __init__(self, model: Model, observer: Observer) -> None:
        self._model, self._observer = model, observer
        self._constraint_order = self._objective_order = np.arange(0)
        self._penalties = self._origin = np.empty(0)
        self._objectives_first = False
        self.found_infeasible = False

    def begin(self, current: Iterate, solution: Solution, penalties: Array) -> None:
        """Start a search, with the functions that have multipliers at the front."""
        _, multipliers, weights = solution
        self._constraint_order = np.argsort(
            multipliers[multipliers.size - current.constraints.size :] == 0, stable=True
        )
        self._objective_order = np.argsort(weights == 0, stable=True)
        self._penalties, self._origin = penalties, current.x

    def accepts(self, x: Array, length: float, merit_limit: float) -> bool:
        if (np.abs(x - self._origin) <= EPS * np.abs(self._origin)).all():
            raise Stall(Exit.NO_MOVEMENT if length == 1 else Exit.LINE_SEARCH_FAILED)
        self.found_infeasible = False
        if self._objectives_first and length < 1 and not self._model.keep_feasible:
            accepted = self._merit_holds(x, merit_limit) and self._constraints_hold(x)
        else:
            accepted = self._constraints_hold(x) and self._merit_holds(x, merit_limit)
        if self._observer.wants_details:
            self._observer.detail("trial step", length)
            self._observer.detail("trial point", x)
            for name, rows in (("objectives", self._model.objectives), ("constraints", self._model.constraints)):
                for evaluator in rows.evaluators:
                    self._observer.detail(f"trial {name}", evaluator.known_values(x))
        return accepted

    def _constraints_hold(self, x: Array) -> bool:
        culprit = self._model.constraints.first_above(x, self._constraint_order, 0.0)
        if culprit is not None:
            self._constraint_order = _to_front(self._constraint_order, culprit)
            self._objectives_first, self.found_infeasible = False, True
        return culprit is None

    def _merit_holds(self, x: Array, limit: float) -> bool:
        model = self._model
        if self._penalties.size:
            limit += self._penalties.dot(
                model.constraints.some(x, np.arange(model.inequalities, model.constraints.size))
            )
        culprit = model.objectives.first_above(x, self._objective_order, limit)
        if culprit is not None:
            self._objective_order = _to_front(self._objective_order, culprit)
            self._objectives_first = True
        return culprit is None


def _to_front(order: Indices, row: int) -> Indices:
    return np.concatenate(([row], order[order != row]))
