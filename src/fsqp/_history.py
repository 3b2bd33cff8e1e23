"""The record of a run's iterates."""

from typing import NamedTuple

from fsqp._arrays import Array
from fsqp._solver.observer import Observer
from fsqp._solver.snapshot import Snapshot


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
    def __init__(self) -> None:
        self.history = History()

    def iteration(self, snapshot: Snapshot) -> bool:
        iterate = snapshot.iterate
        self.history.append(
            Record(iterate.x, iterate.objective, snapshot.step_norm, snapshot.gradient_norm, iterate.violation)
        )
        return False
