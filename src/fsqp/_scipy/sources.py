"""From ``fun`` and ``jac`` to the solver's sources."""

from collections.abc import Callable
from functools import partial
from types import FrameType
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from fsqp._functions.mistakes import ColumnWatch, is_column, look_for_pair
from fsqp._functions.names import MFile, resolve
from fsqp._functions.numbers import matrix_argument
from fsqp._functions.vector import HessianFunction, ValueAndGradient, VectorFunction
from fsqp._matrices import Matrix
from fsqp._run import Functions
from fsqp._scipy.options import warn
from fsqp._solver import Function, Source

if TYPE_CHECKING:
    from fsqp._octave.batches import MCallable

SCHEMES = ("2-point", "3-point", "cs")


def read_pattern(label: str, given: Any) -> Matrix | None:
    """Its shape is checked once the function has told its size."""
    if given is None:
        return None
    pattern = matrix_argument(label, given)
    return pattern.reshape(1, -1) if pattern.ndim < 2 else pattern


class Sources:
    def __init__(self, caller: FrameType | None, x0: Any = None) -> None:
        self.functions, self._caller, self._x0_is_column = Functions(), caller, is_column(x0)

    def read(
        self, fun: Any, jac: Any, args: tuple[Any, ...], prefix: str = "", sizes: tuple[int, float] = (0, np.inf)
    ) -> Source:
        label, gradient_label = f"{prefix}fun", f"{prefix}jac"
        returns_both = jac is True or jac is np.True_
        function = self._callable(fun, label, 2 if returns_both else 1, args)
        if function is None:
            raise ValueError(f"{label} is missing")
        may_be_pair, inspect, channel = bool(prefix) and not returns_both, None, None
        # The function may have been written for another shape of x, or for fmincon.
        if label in (self.functions.workspace or ()):
            file = cast("MCallable", function)
            file.watch(may_be_pair)
            channel = None if returns_both else file.batches
        else:
            inspect = partial(look_for_pair, function, label) if may_be_pair else None
            function = ColumnWatch(function, label, is_indexed=False) if self._x0_is_column else function
        gradient, central = None, False
        if returns_both:
            both = ValueAndGradient(function)
            function, gradient = both.value, both.gradient
        elif isinstance(jac, str) and jac in SCHEMES:
            central = jac != "2-point"
            if jac == "cs":
                warn(f"{gradient_label}='cs' has no effect: functions get real points, so '3-point' is used")
        elif jac is not False and jac is not np.False_:
            gradient = self._callable(jac, gradient_label, 1, args)
        return Source(
            VectorFunction(function, args, label, False, sizes, inspect, channel),
            None if gradient is None else VectorFunction(gradient, args, gradient_label, True),
            None,
            central,
        )

    @staticmethod
    def hessian(given: Any, label: str, n: int, args: tuple[Any, ...], is_weighted: bool) -> Function | None:
        """None for SciPy's ways to ask for an estimate. If ``is_weighted``, it is called as ``hess(x, v, *args)``."""
        if not callable(given):
            return None
        if is_weighted:
            return HessianFunction(lambda x, weights: given(x, weights, *args), label, n)
        return HessianFunction(lambda x, _: given(x, *args), label, n)

    def _callable(self, given: Any, label: str, outputs: int, args: tuple[Any, ...]) -> Callable[..., Any] | None:
        found = resolve(given, label, self._caller)
        return self.functions.m_callable(found, label, outputs, args) if isinstance(found, MFile) else found
