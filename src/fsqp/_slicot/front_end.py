"""What both calling sequences do: run the gateway, and fill the caller's arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.numbers import real_argument
from fsqp._gateway.arguments import Arguments, Inconsistent, read_scalar
from fsqp._gateway.report import complain
from fsqp._gateway.run import Extras, run_gateway
from fsqp._run import Functions, Settings
from fsqp._slicot.differences import Surroundings
from fsqp._solver import Function, Status


def solve_in_place(
    numbers: dict[str, Any],
    arrays: dict[str, Any],
    function: Callable[[str, bool], Function | None],
    functions: Functions,
    settings: Settings,
    work_names: tuple[str, str],
) -> int:
    """``numbers`` has the gateway's names, nparam and the length of the work array; ``arrays`` has bl, bu, x, f,
    g and the work array. ``work_names`` are the last two as this calling sequence has them."""
    work, length = work_names
    n, room = (read_scalar(name, numbers.pop(name)) for name in ("nparam", length))
    try:
        if not (n.is_integer() and n >= 1):
            raise Inconsistent(f"nparam is {n:g}; it must be a whole number, 1 or more")
        _require_writable("x", arrays["x"], int(n))
        vectors = {name: _front(name, arrays[name], int(n)) for name in ("bl", "bu", "x")}
        arguments = Arguments.read(**numbers, bl=vectors["bl"], bu=vectors["bu"], x0=vectors["x"])
        arguments.check()
        if not room >= arguments.multipliers:
            raise Inconsistent(f"{length.upper()} is {room:g}, but the multipliers need {arguments.multipliers}")
    except Inconsistent as complaint:
        complain(str(complaint))
        return int(Status.BAD_INPUT)
    for name, size in (("f", arguments.objectives), ("g", arguments.constraints), (work, arguments.multipliers)):
        _require_writable(name, arrays[name], size)
    with Surroundings(arguments) as surroundings:
        output = run_gateway(arguments, function, functions, settings, Extras(observer=surroundings))
    if output.info != Status.BAD_INPUT:
        for name, values in zip(("x", "f", "g", work), output[:4], strict=True):
            if values.size:
                arrays[name].flat[: values.size] = values
    return output.info


def _front(name: str, given: Any, size: int) -> Array:
    """As in Fortran, an array may be longer than is needed."""
    array = real_argument(name, given).ravel()
    _require_length(name, array, size)
    return array[:size]


def _require_writable(name: str, array: Any, size: int) -> None:
    if not size:
        return
    if not isinstance(array, np.ndarray) or array.dtype != np.float64 or not array.flags.writeable:
        kind = type(array).__name__
        if isinstance(array, np.ndarray):
            kind = f"{array.dtype} array" if array.flags.writeable else "read-only array"
        raise TypeError(f"{name} is filled in place, so it must be a writable NumPy array of float64, not a {kind}")
    _require_length(name, array, size)


def _require_length(name: str, array: Array, size: int) -> None:
    if array.size < size:
        raise ValueError(f"{name} has {array.size} entries, but it needs {size}")
