"""``maxfev`` and ``maxtime``: limits on the points at which any function is called, and on the time."""

import math
import time
from collections.abc import Iterator, Sequence

from fsqp._arrays import Array, Indices
from fsqp._solver import BudgetSpent, Function, Job, Runner


class Budget:
    """The clock starts when it is made. ``option`` is the front end's name for ``maxfev``."""

    def __init__(self, maxfev: float, maxtime: float, option: str = "maxfev") -> None:
        self.maxfev, self.maxtime, self._option = maxfev, maxtime, option
        self._start = time.monotonic()
        # Hashes, since the points of a large problem would fill the memory.
        self._points: set[int] = set()

    @property
    def is_limited(self) -> bool:
        return self.maxfev < math.inf or self.maxtime < math.inf

    def spend(self, points: Sequence[Array], overrun: int = 0) -> None:
        """Count the points that are new, or raise `BudgetSpent`. They may pass ``maxfev`` by ``overrun``.

        The first point always passes, so that a run has something to return.
        """
        new = {hash(point.tobytes()) for point in points} - self._points
        if new and (used := len(self._points)):
            advice = f"ended the run, after {used} points. Raise it, or start again from this x."
            if used > self.maxfev or used + len(new) > self.maxfev + overrun:
                raise BudgetSpent(f"The budget {self._option} = {self.maxfev:.0f} {advice}")
            if time.monotonic() - self._start >= self.maxtime:
                raise BudgetSpent(f"The budget maxtime = {self.maxtime:g} s {advice}")
        self._points |= new


class BudgetRunner:
    """The probes of one gradient may pass the budget, so that the last point reached gets its multipliers."""

    def __init__(self, budget: Budget, inner: Runner, variables: int) -> None:
        self.parallel = inner.parallel
        self._budget, self._inner, self._n = budget, inner, variables

    def call(self, function: Function, x: Array, rows: Indices | None, window: Array | None) -> Array:
        # In the call of a Hessian, the multipliers follow the variables.
        self._budget.spend([x[: self._n]])
        return self._inner.call(function, x, rows, window)

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        # The clock is read after every n points, which is what a forward gradient takes.
        size = self._n if self._budget.maxtime < math.inf else max(len(jobs), 1)
        for start in range(0, len(jobs), size):
            part = jobs[start : start + size]
            self._budget.spend([call.x[: self._n] for job in part for call in job], overrun=self._n)
            for position, results in self._inner.run(part):
                yield start + position, results
