"""GROBFD and GRCNFD, as a user's own gradient routine calls them."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, Self

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.indexed import IndexedFunction
from fsqp._gateway.arguments import Arguments
from fsqp._solver.calls import SerialRunner
from fsqp._solver.differences import Differences, evaluate_probes
from fsqp._solver.gate import Gate
from fsqp._solver.model import Model
from fsqp._solver.observer import Observer
from fsqp._solver.problem import Source
from fsqp._solver.region import Region
from fsqp._solver.rows import Rows

_current: ContextVar["Surroundings | None"] = ContextVar("surroundings", default=None)


class Surroundings(Observer):
    """The run in progress, whose bounds, udelta and mode the probes must respect."""

    def __init__(self, arguments: Arguments) -> None:
        self.differences = Differences(arguments.box(), arguments.udelta)
        self.model: Model | None = None

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _current.reset(self._token)

    def feasible(self, model: Model, x: Array, generated: bool) -> None:
        self.model = model


def forward_gradient(function: Callable[[Array, int], Any], j: int, x: Array, label: str) -> Array:
    """The gradient of ``function(x, j)``, where ``label`` is ``obj`` or ``constr``."""
    gate = Gate(Source(IndexedFunction(function, label, False), None, np.array([j - 1])), SerialRunner())
    base, run = gate.values(x), _current.get()
    if run is None or run.differences.region.lower.size != x.size:
        differences = Differences(Region(np.full(x.size, -np.inf), np.full(x.size, np.inf)), 0.0)
    elif label == "obj" and run.model is not None and run.model.keep_feasible:
        # Gates of our own, since the run's are in the middle of a call.
        rows = run.model.constraints
        constraints = Rows([Gate(one.source, SerialRunner()) for one in rows.gates], rows.take, rows.sign, rows.offset)
        model = replace(run.model, objectives=Rows.of_objective(gate, absolute=False), constraints=constraints)
        return model.gradients(x, base, model.constraints.outputs(x))[0][0]
    else:
        differences = run.differences
    return differences.gradients(x, {gate: base}, False, evaluate_probes)[gate][0]
