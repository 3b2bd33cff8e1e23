"""The options of minimize and minimax, under SLSQP's names where it has them."""

import math
import os
import sys
import warnings
from numbers import Real
from typing import Any

from scipy.optimize import OptimizeWarning

from fsqp._functions.numbers import read_flag_or_none, real_argument
from fsqp._solver import Method, Options

DEFAULT_TOLERANCE = 1e-8
DEFAULT_MAXITER = 500
_WITHOUT_EFFECT = {
    "hessp": "fsqp builds its own estimate of the Hessian",
    "iprint": "disp=True prints every iteration",
    "finite_diff_rel_step": "eps sets the least difference step",
}
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn(text: str) -> None:
    """Warn at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and (
        frame.f_code.co_filename.startswith(_PACKAGE) or frame.f_globals.get("__name__", "").startswith("scipy.")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, OptimizeWarning, stacklevel=level)


def read_options(given: dict[str, Any]) -> Options:
    """Take the solver's options out of ``given``, and warn about what is left."""
    tol = _number(given, "ftol", _number(given, "tol", DEFAULT_TOLERANCE))
    maxiter = _number(given, "maxiter", DEFAULT_MAXITER)
    options = Options(
        Method.CORRECTED,
        max_steps=int(min(maxiter, 1e18)),
        step_tolerance=tol,
        equality_tolerance=max(tol, 1e-14),
        optimality_tolerance=tol,
        least_difference_step=_least_step(given),
        keep_feasible=bool(given.pop("keep_feasible", False)),
        check_gradients=bool(given.pop("check_gradients", False)),
        sparse=read_flag_or_none("sparse", given.pop("sparse", None)),
    )
    for name, value in given.items():
        if name not in _WITHOUT_EFFECT:
            warn(f"Unknown solver options: {name}")
        elif value is not None:
            warn(f"{name} has no effect: {_WITHOUT_EFFECT[name]}")
    return options


def _least_step(given: dict[str, Any]) -> float:
    """SciPy allows one step for each variable. The solver has one least step for all, so the smallest counts."""
    steps = given.pop("eps", None)
    steps = real_argument("eps", 0.0 if steps is None else steps).ravel().tolist()
    if not steps:
        raise ValueError("eps must be a number, or one number for each variable, but it is empty")
    return min(_number({"eps": step}, "eps", 0.0) for step in steps)


def _number(given: dict[str, Any], name: str, default: float) -> float:
    value = given.pop(name, None)
    if value is None:
        return default
    if not isinstance(value, float | int | Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not (0 <= float(value) < math.inf or (name == "maxiter" and value == math.inf)):
        raise ValueError(f"{name} must be finite and not negative, but it is {value}")
    return float(value)
