"""The iterates that the observer has been told of."""

import math

from fsqp._numerics.interface.observer import Observer
from fsqp._solver.loop.visit import Visit
from fsqp._solver.model.model import Model


class Logbook:
    last: Visit
    # The lowest among those nearest to the equalities.
    best: Visit

    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        # The steps after which the observer was last told, and whether it then asked for the end.
        self.steps = -1
        self.stopped = False
        self._best_rank = math.inf, math.inf

    def enter(self, model: Model, visit: Visit) -> None:
        new, observer = visit.iterate, self._observer
        self.last, rank = visit, (max(new.violation_beyond_noise, model.tolerance), new.objective)
        if rank <= self._best_rank:
            self.best, self._best_rank = visit, rank
        # A recovery finds a second direction at the same point, which is no new iteration.
        if self.steps < visit.steps:
            self.steps = visit.steps
            snapshot = visit.snapshot(model, observer.wants_derivatives, observer.wants_counts)
            self.stopped |= observer.iteration(snapshot)
