"""The record of a run's iterates."""

from typing import NamedTuple

from fsqp._arrays import Array
from fsqp._solver import Observer, Snapshot


class Record(NamedTuple):
    """One iterate."""

    x: Array
    # The objective, or the largest of them.
    fun: float
    # The norms of the SQP direction and of the Lagrangian's gradient.
    d0norm: float
    ktnorm: float
    # The summed violation of the nonlinear equalities.
    violation: float


class History(list[Record]):
    def __repr__(self) -> str:
        return f"[{len(self)} iterates]"


class Recorder(Observer):
    wants_counts = False

    def __init__(self) -> None:
        self.history = History()

    def iteration(self, snapshot: Snapshot) -> bool:
        self.history.append(
            Record(snapshot.x, snapshot.objective, snapshot.step_norm, snapshot.gradient_norm, snapshot.violation)
        )
        return False
