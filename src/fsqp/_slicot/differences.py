"""GROBFD and GRCNFD, as a user's own gradient routine calls them."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, Self

import numpy as np

from fsqp import _solver
from fsqp._arrays import Array
from fsqp._functions.indexed import IndexedFunction
from fsqp._gateway.arguments import Arguments
from fsqp._solver import Observer, Problem, Region, Source

_current: ContextVar["Surroundings | None"] = ContextVar("surroundings", default=None)


class Surroundings(Observer):
    """The run in progress, whose bounds, udelta and mode the probes must respect."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.problem = Problem(arguments.x0, arguments.box(), None, [])

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _current.reset(self._token)

    def begin(self, problem: Problem) -> None:
        self.problem = problem


def forward_gradient(function: Callable[[Array, int], Any], j: int, x: Array, label: str) -> Array:
    """The gradient of ``function(x, j)``, where ``label`` is ``obj`` or ``constr``."""
    source, run = Source(IndexedFunction(function, label, False), None, np.array([j - 1])), _current.get()
    if run is None or run.problem.x0.size != x.size:
        return _solver.forward_gradient(source, x, Region(np.full(x.size, -np.inf), np.full(x.size, np.inf)), 0.0)
    guards = run.problem.constraints if label == "obj" and run.arguments.keep_feasible else None
    return _solver.forward_gradient(source, x, run.problem.region, run.arguments.udelta, guards)
