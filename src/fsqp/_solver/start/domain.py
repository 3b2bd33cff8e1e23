"""Starting where the functions have values."""

import numpy as np

from fsqp._arrays import Array
from fsqp._solver.evaluation.gate import Gate
from fsqp._solver.evaluation.model import Model
from fsqp._solver.interface.undefined import COMPLEX, FAILED, UndefinedStart, is_marked


def require_sizes(gates: list[Gate], x: Array) -> None:
    for gate in gates:
        gate.values(x)
        if gate.size is None:
            require_finite([gate], x)


def require_finite(gates: list[Gate], x: Array) -> None:
    for gate in gates:
        values = gate.values(x)
        for output in np.flatnonzero(~np.isfinite(values)):
            call = gate.describe(x, int(output))
            if is_marked(values, COMPLEX)[output]:
                raise TypeError(f"{call} returned a complex value; it must be real where the run starts")
            if is_marked(values, FAILED)[output]:
                message = f"{call} failed; in spite of nan_on, it must have a value where the run starts"
                raise UndefinedStart(message, gate.source.function.label)
            raise ValueError(f"{call} returned {values[output]}; it must be finite where the run starts")


def bad_gradient(model: Model, x: Array) -> Exception:
    for gate in model.gates:
        if gate.source.gradient is not None:
            gradients = gate.gradients(x)
            for output in np.flatnonzero(~np.isfinite(gradients).all(axis=1)):
                call = gate.describe(x, int(output), gradient=True)
                if is_marked(gradients, FAILED).any():
                    return UndefinedStart(f"{call} failed at the first feasible point", gate.source.gradient.label)
                kind = "a complex value" if is_marked(gradients, COMPLEX).any() else "NaN or Inf"
                return ValueError(f"{call} returned {kind}; it must be finite and real at the first feasible point")
    labels = " or ".join(gate.source.function.label for gate in model.gates if gate.source.gradient is None)
    return ValueError(
        f"{labels} is NaN or Inf on both sides of the first feasible point x = {x}, so differences fail there"
    )
