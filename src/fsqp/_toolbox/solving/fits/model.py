"""The user's function of a fit, as residuals for the evaluator or as half their sum of squares for our solver."""

import math

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import never_forgiven
from fsqp._functions.numbers import describe_call, matrix_argument
from fsqp._matrices import Matrix, as_dense, as_sparse, is_sparse
from fsqp._solver import Source
from fsqp._toolbox.functions import Outputs, UserFunction
from fsqp._toolbox.matrices import entry_count, size_text
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices


class Model:
    """It travels to the workers, so it holds nothing of the run."""

    def __init__(self, fun: UserFunction, arguments: Arguments, choices: Choices) -> None:
        self._fun, self._has_jacobian = fun, choices.has_objective_gradient
        fun.has_gradients = self._has_jacobian
        self.data = _data(arguments) if "ydata" in arguments.spec.arguments else None
        self.pattern = None if self._has_jacobian else _pattern(choices)
        # That in which fun first gave its values, once a call in this process has shown it.
        self.shape: tuple[int, ...] | None = None

    def source(self) -> Source:
        return self._fun.converted(self._residuals).source(self._has_jacobian, central=False)

    def as_objective(self) -> UserFunction:
        return self._fun.converted(self._half_sum)

    def _residuals(self, outputs: Outputs, x: Array) -> Outputs:
        """A gradient has a column for each value, as those of the other solvers do."""
        values, data = as_dense(outputs[0]), self.data
        self.shape = values.shape if self.shape is None else self.shape
        if data is not None:
            if values.squeeze().shape != data.squeeze().shape:
                sizes = f"{size_text(values.shape)}, but ydata is {size_text(data.shape)}"
                raise never_forgiven(ValueError(f"{describe_call('fun', x)} returned a result of size {sizes}"))
            values = values - data.reshape(values.shape)
        return [values, _checked(outputs, x).T] if len(outputs) > 1 else [values]

    def _half_sum(self, outputs: Outputs, x: Array) -> Outputs:
        values, *columns = self._residuals(outputs, x)
        residual = values.ravel("F")
        with np.errstate(over="ignore"):
            return [np.array(residual @ residual / 2), *(one @ residual for one in columns)]


def _checked(outputs: Outputs, x: Array) -> Matrix:
    jacobian, shape = outputs[1], (entry_count(outputs[0]), x.size)
    if jacobian.shape == shape or (1 in shape and entry_count(jacobian) == math.prod(shape)):
        return as_sparse(jacobian.reshape(shape)) if is_sparse(jacobian) else jacobian.reshape(shape)
    raise never_forgiven(
        ValueError(
            f"{describe_call('fun', x)} returned J of size {size_text(jacobian.shape)}; "
            f"it must be {size_text(shape)}, with one row for each residual"
        )
    )


def _data(arguments: Arguments) -> Array:
    data = as_dense(arguments.finite("ydata"))
    if not data.size:
        raise ValueError("ydata must not be empty")
    return data


def _pattern(choices: Choices) -> Matrix | None:
    if "JacobPattern" not in choices.given:
        return None
    pattern = matrix_argument("the option JacobPattern", choices.given["JacobPattern"])
    return as_sparse(pattern.reshape(1, -1) if pattern.ndim < 2 else pattern)
