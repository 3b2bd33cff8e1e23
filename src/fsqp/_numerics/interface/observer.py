"""How the solver tells what happened. Reports, callbacks, history and progress all listen here."""

from fsqp._arrays import Array
from fsqp._numerics.interface.problem import Problem
from fsqp._numerics.interface.snapshot import Snapshot


class Observer:
    # Whether `detail` is wanted just now; gathering details costs time.
    wants_details = False
    # Whether snapshots are to hold their derivatives.
    wants_derivatives = False
    # Whether it reads the counts and the values of the linear rows.
    wants_counts = True

    def begin(self, problem: Problem) -> None:
        """The input is consistent, and all linear rows are in the problem's region."""

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        """Phase 1 has come to x, where this is the largest inequality, after so many calls of the constraints."""

    def feasible(self, x: Array, generated: bool) -> None:
        """The first feasible point is known. No objective has been called yet."""

    def iteration(self, snapshot: Snapshot) -> bool:
        """Return True to stop the run."""
        return False

    def detail(self, name: str, value: Array | float) -> None:
        """An intermediate result of the step from the last snapshot, under its name in the papers."""


class Observers(Observer):
    def __init__(self, *members: Observer | None) -> None:
        self._members = [member for member in members if member is not None]
        self.wants_derivatives = self.wants_counts = False
        for member in self._members:
            self.wants_derivatives |= member.wants_derivatives
            self.wants_counts |= member.wants_counts

    def begin(self, problem: Problem) -> None:
        for member in self._members:
            member.begin(problem)

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        for member in self._members:
            member.infeasible(x, violation, evaluations)

    def feasible(self, x: Array, generated: bool) -> None:
        for member in self._members:
            member.feasible(x, generated)

    def iteration(self, snapshot: Snapshot) -> bool:
        stop = self.wants_details = False
        for member in self._members:
            stop |= member.iteration(snapshot)
            self.wants_details |= member.wants_details
        return stop

    def detail(self, name: str, value: Array | float) -> None:
        if self.wants_details:
            for member in self._members:
                if member.wants_details:
                    member.detail(name, value)
