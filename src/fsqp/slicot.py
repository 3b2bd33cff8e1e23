"""The SLICOT routine FSQP, and FFSQP, with their Fortran order of arguments.

Arguments mean what they mean in `fsqp.fsqp`. ``x`` holds the start; ``x``, ``f`` and ``g`` are filled in place,
and the multipliers go to the front of the real work array. These must be writable float64 NumPy arrays. The
integer work array is not used. INFO is returned, and the argument in its place is ignored.

The functions are ``obj(nparam, j, x, fj)`` and ``gradob(nparam, j, x, gradfj, dummy)``, and likewise for the
constraints. Each may fill ``fj[0]`` or ``gradfj``, or return its answer and leave out the arguments after ``x``.
``dummy`` is ``obj`` or ``constr``. A function of ``(x, j)``, or a name as in `fsqp.fsqp`, will do as well.

The keywords ``objeps``, ``objrep`` and ``gLgeps`` stand for the common block /FSQPUS/. ``noise`` and ``nan_on``
are as in `fsqp.fsqp`.
"""

import sys as _sys
import typing as _typing

import numpy as _np

from fsqp import _arrays
from fsqp._functions import names as _names
from fsqp._run import Functions as _Functions
from fsqp._run import Settings as _Settings
from fsqp._slicot import differences as _differences
from fsqp._slicot import front_end as _front_end
from fsqp._slicot import routines as _routines
from fsqp._solver import Function as _Function

__all__ = ["ffsqp", "fsqp", "grcnfd", "grobfd"]

_Any = _typing.Any
_Array = _arrays.Array
_NUMBERS = ("mode", "iprint", "nparam", "nf", "nineqn", "nineq", "neqn", "neq", "miter", "udelta", "bigbnd")
_STOPPING_RULES = ("objeps", "objrep", "gLgeps")


def fsqp(
    mode: int, iprint: int, obj: _Any, constr: _Any, gradob: _Any, gradcn: _Any,
    nparam: int, nf: int, nineqn: int, nineq: int, neqn: int, neq: int, miter: int,
    udelta: float, bigbnd: float, bl: _Any, bu: _Any, x: _Array, f: _Array, g: _Array, tol1: float, tol2: float,
    iwork: _Any, liwork: int, dwork: _Array, ldwork: int, info: _Any = None,
    *, objeps: float = 0.0, objrep: float = 0.0, gLgeps: float = 0.0, noise: _Any = None, nan_on: _Any = None,
) -> int:  # fmt: skip
    """SLICOT's FSQP. Returns INFO, and fills ``x``, ``f``, ``g`` and the front of ``dwork``."""
    return _solve(dict(locals()), ("dwork", "ldwork"))


def ffsqp(
    nparam: int, nf: int, nineqn: int, nineq: int, neqn: int, neq: int, mode: int, iprint: int, miter: int,
    inform: _Any, bigbnd: float, eps: float, epseqn: float, udelta: float,
    bl: _Any, bu: _Any, x: _Array, f: _Array, g: _Array, iw: _Any, iwsize: int, w: _Array, wsize: int,
    obj: _Any, constr: _Any, gradob: _Any, gradcn: _Any,
    *, objeps: float = 0.0, objrep: float = 0.0, gLgeps: float = 0.0, noise: _Any = None, nan_on: _Any = None,
) -> int:  # fmt: skip
    """FFSQP. Returns INFORM, and fills ``x``, ``f``, ``g`` and the front of ``w``."""
    return _solve(dict(locals(), tol1=eps, tol2=epseqn), ("w", "wsize"))


def grobfd(nparam: int, j: int, x: _Array, gradfj: _Array, obj: _Any) -> _Array:
    """Pass this as ``gradob`` for forward differences, or call it from your own ``gradob``, handing on ``dummy``."""
    return _difference(nparam, j, x, gradfj, obj, "obj")


def grcnfd(nparam: int, j: int, x: _Array, gradgj: _Array, constr: _Any) -> _Array:
    """Pass this as ``gradcn`` for forward differences, or call it from your own ``gradcn``, handing on ``dummy``."""
    return _difference(nparam, j, x, gradgj, constr, "constr")


def _difference(nparam: int, j: int, x: _Array, gradient: _Array, routine: _Any, label: str) -> _Array:
    function = _routines.as_indexed(routine, None, is_gradient=False)
    gradient[:nparam] = _differences.forward_gradient(function, j, _np.array(x[:nparam], dtype=float), label)
    return gradient


def _solve(given: dict[str, _Any], work_names: tuple[str, str]) -> int:
    caller, maker = _sys._getframe(2), _Functions()
    functions: dict[str, _Function] = {}
    dummies: dict[str, _Any] = {}

    def function(label: str, is_gradient: bool) -> _Function | None:
        found = _names.resolve(given[label], label, caller)
        if found is None or found is grobfd or found is grcnfd:
            return None
        if callable(found):
            dummies[label] = found
            found = _routines.as_indexed(found, dummies.get("obj" if label == "gradob" else "constr"), is_gradient)
        else:
            dummies[label] = lambda x, j: functions[label](x, _np.array([j - 1]), None)
        functions[label] = maker.indexed(found, label, is_gradient)
        return functions[label]

    numbers = {name: given[name] for name in (*_NUMBERS, "tol1", "tol2", *_STOPPING_RULES, work_names[1])}
    return _front_end.solve_in_place(
        numbers, given, function, maker, _Settings(noise=given["noise"], nan_on=given["nan_on"]), work_names
    )
