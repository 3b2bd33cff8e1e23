"""What an engine has found, and the solver's results that are made of it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.table import Outcome

STOPPED_MESSAGE = "An output function stopped the run before it converged."
BELOW_LIMIT_MESSAGE = "The objective fell below ObjectiveLimit at a feasible point. A bound may be missing."
# The fields of output and optimValues are NaN where an engine has no such number, except for these.
_UNUSED: dict[str, Any] = {
    "iteration": 0,
    "iterations": 0,
    "funccount": 0,
    "funcCount": 0,
    "cgiterations": 0,
    "stepsize": 0.0,
    "lssteplength": 1.0,
    "noise": 0.0,
    "nfail": 0,
    "numnodes": 0,
    "numfeaspoints": 0,
    "procedure": "",
    "phase": "",
    "algorithm": "",
    "grade": "",
    "bestfeasible": None,
}


@dataclass
class Answer:
    outcome: Outcome
    message: str
    # Empty if there is no point to show.
    x: Array = field(default_factory=lambda: np.empty(0))
    # The results and the fields of output and of optimValues, by name. The solver takes those that it has.
    values: dict[str, Any] = field(default_factory=dict)
    multipliers: dict[str, Array] = field(default_factory=dict)
    # For a nonlinear solver: the fields of `minimize` or `minimax` that `fsqp.plot` and `fsqp.report` read, and the
    # facts that those and ``warm_start`` read beside them.
    drawn: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)


def results_of(answer: Answer, arguments: Arguments) -> dict[str, Any]:
    """In the order of the solver's outputs. One that the engine has not found is empty."""
    spec, none = arguments.spec, np.empty(0)
    known = answer.values | {
        "x": arguments.shaped(answer.x),
        "exitflag": spec.flag(answer.outcome),
        "output": struct_of(spec.words("output"), answer.values | {"message": answer.message}),
        # Adding 0 copies, and turns -0 into 0.
        "lambda": Struct({name: answer.multipliers.get(name, none) + 0.0 for name in spec.words("lambda")}),
    }
    return {name: known.get(name, none) for name in spec.words("results")}


def struct_of(fields: list[str], known: dict[str, Any]) -> Struct:
    return Struct({name: known.get(name, _UNUSED.get(name, np.nan)) for name in fields})


def limit_message(option: str) -> str:
    return f"{option} was reached before the run converged. Raise it."
