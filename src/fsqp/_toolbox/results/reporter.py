"""The display of each iterate, and the calls of the output functions."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._arrays import Array, norm
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer, struct_of


class Reporter:
    """An engine tells it the fields of optimValues that it knows."""

    def __init__(self, request: Request, display: str) -> None:
        self._arguments, self._watchers, self._prints = request.arguments, request.watchers, display == "iter"
        self._minimised, *heading = request.arguments.spec.words("minimised")
        self._heading = " ".join(heading)
        self.has_watchers = bool(request.watchers)
        # Gives the solver's x and fields from those of the engine that it has handed its work to.
        self.translate: Callable[[Array, dict[str, Any]], tuple[Array, dict[str, Any]]] = lambda *both: both
        self.step_size = 0.0
        self._last: tuple[Array, dict[str, Any]] | None = None
        self._has_begun = False
        self._infeasible_points: list[Array] = []

    @property
    def has_iterate(self) -> bool:
        return self._last is not None

    def begin(self, x: Array, known: dict[str, Any]) -> bool:
        """Whether an output function wants to stop. They set up their records here, so it comes once in any run."""
        has_begun, self._has_begun = self._has_begun, True
        return not has_begun and self._tell(x, known, "init")

    def iterate(self, x: Array, known: dict[str, Any]) -> bool:
        """Whether an output function wants to stop."""
        x, known = self.translate(x, known)
        last_x, last = self._last or (x, known)
        step = x - last_x
        self.step_size = norm(step)
        known = known | {"stepsize": self.step_size, "searchdirection": step}
        if self.has_watchers and "gradient" in last:
            known["directionalderivative"] = float(last["gradient"] @ step)
        if self._prints:
            self._print(known)
        self._last = x, known
        return self.begin(x, known) or self._tell(x, known, "iter")

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        """Show a step of the search for a feasible point. There is no objective yet, so no output function is told."""
        if self._prints and self._last is None:
            points = self._infeasible_points
            step = norm(x - points[-1]) if points else 0.0
            self._write(
                f"{len(points):6d} {evaluations:8d} {'(not feasible)':>18} {violation:10.2e} {'':10} {step:10.2e}"
            )
            points.append(x)

    def finish(self, answer: Answer) -> None:
        if self.has_watchers:
            values, none = answer.values, np.full(answer.x.size, np.nan)
            known = {"gradient": none, "searchdirection": none} | (self._last[1] if self._last else {}) | values
            known |= {"iteration": values.get("iterations", 0), "funccount": values.get("funcCount", 0)}
            self.begin(answer.x, known)
            self._tell(answer.x, known, "done")

    def _tell(self, x: Array, known: dict[str, Any], state: str) -> bool:
        if not self.has_watchers:
            return False
        values = struct_of(self._arguments.spec.words("optimValues"), known)
        return any_stops([watcher(self._arguments.shaped(x), values, state) for watcher in self._watchers])

    def _print(self, known: dict[str, Any]) -> None:
        names = ["iteration", "funccount", self._minimised, "constrviolation", "firstorderopt", "stepsize"]
        self._write("{:6d} {:8d} {:18.10e} {:10.2e} {:10.2e} {:10.2e}".format(*struct_of(names, known).values()))

    def _write(self, row: str) -> None:
        heading = f"{'iter':>6} {'calls':>8} {self._heading:>18} {'violation':>10} {'optimality':>10} {'step':>10}\n"
        sys.stdout.write(heading * (self._last is None and not self._infeasible_points) + row + "\n")
        sys.stdout.flush()


def any_stops(answers: list[Any]) -> bool:
    """Not any true value asks to stop: a lambda that plots or writes returns what that call does."""
    return any(isinstance(answer, bool | np.bool_ | int) and answer == 1 for answer in answers)
