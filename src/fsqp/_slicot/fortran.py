"""The Python side of library.c.

Programs that are already linked call `attach` by this name and pass these arguments, so neither may change.
"""

import contextlib
import io
import sys
import traceback
from collections.abc import Callable
from typing import Any, TextIO

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.indexed import IndexedFunction
from fsqp._gateway.report import complain
from fsqp._gateway.run import LABELS
from fsqp._run import Functions, Settings
from fsqp._slicot.differences import forward_gradient
from fsqp._slicot.front_end import solve_in_place
from fsqp._solver import BudgetSpent, Function, Status, size_complaint

_INTEGERS = ("mode", "iprint", "nparam", "nf", "nineqn", "nineq", "neqn", "neq", "miter")
_REALS = ("udelta", "bigbnd", "tol1", "tol2")


def attach(ffi: Any, lib: Any) -> None:
    library = _Library(ffi, lib)
    ffi.def_extern("fsqp_solve")(library.solve)
    ffi.def_extern("fsqp_difference")(library.difference)


class _AfterFortran(io.TextIOBase):
    """A stream that lets the program's own output out first."""

    def __init__(self, stream: TextIO | None, flush_program: Callable[[], None]) -> None:
        self._stream, self._flush_program = stream, flush_program

    def write(self, text: str) -> int:
        self._flush_program()
        if self._stream is not None:
            self._stream.write(text)
            self._stream.flush()
        return len(text)


class _Library:
    def __init__(self, ffi: Any, lib: Any) -> None:
        self._ffi, self._lib = ffi, lib
        self._last_x = b""
        # A library that an earlier release built has no such block.
        self._nstop = lib.fsqp_nstop() if hasattr(lib, "fsqp_nstop") else [1]

    def solve(
        self, integers: Any, reals: Any, bl: Any, bu: Any, x: Any, f: Any, g: Any, work: Any, routines: Any, info: Any
    ) -> None:
        numbers = dict(zip(_INTEGERS, integers[0:9], strict=True)) | dict(zip(_REALS, reals[0:4], strict=True))
        numbers |= dict(zip(("objeps", "objrep", "gLgeps"), self._lib.fsqp_stopping_rules()[0:3], strict=True))
        work_names = ("dwork", "ldwork") if integers[10] else ("w", "wsize")
        numbers[work_names[1]] = integers[9]
        n, objectives, constraints = numbers["nparam"], numbers["nf"], numbers["nineq"] + numbers["neq"]
        places = {"bl": (bl, n), "bu": (bu, n), "x": (x, n), "f": (f, objectives), "g": (g, constraints)}
        arrays = {name: self._view(*place) for name, place in (places | {work_names[0]: (work, integers[9])}).items()}

        def function(label: str, is_gradient: bool) -> Function | None:
            position = LABELS.index(label)
            if not routines[position]:
                return None
            dummy = routines[position - 2] if is_gradient else None
            return IndexedFunction(self._stoppable(self._indexed(routines[position], dummy)), label, is_gradient)

        self._nstop[0] = 1
        self._forget_x()
        with contextlib.redirect_stdout(_AfterFortran(sys.stdout, self._lib.fsqp_flush)):
            try:
                if complaint := size_complaint(n, objectives + constraints):
                    complain(complaint)
                    info[0] = Status.BAD_INPUT
                else:
                    # A library that an earlier release built has no such block.
                    noise = list(self._lib.fsqp_noise()[0:2]) if hasattr(self._lib, "fsqp_noise") else None
                    info[0] = solve_in_place(numbers, arrays, function, Functions(), Settings(noise=noise), work_names)
            except Exception as error:
                self._report(error)
                if (last := getattr(error, "fsqp_x", None)) is not None:
                    arrays["x"][:] = last
        self._forget_x()

    def difference(self, n: int, j: int, x: Any, gradient: Any, routine: Any, is_objective: int) -> None:
        label = "obj" if is_objective else "constr"
        try:
            self._view(gradient, n)[:] = forward_gradient(
                self._indexed(routine, None), j, self._view(x, n).copy(), label
            )
        except Exception as error:
            self._report(error)
        # The caller goes on at x, but what it has stored is from the last probe.
        self._forget_x()

    def _indexed(self, routine: Any, dummy: Any) -> Callable[[Array, int], Array]:
        ffi, lib = self._ffi, self._lib

        def indexed(x: Array, j: int) -> Array:
            if x.tobytes() != self._last_x:
                self._last_x = x.tobytes()
                lib.fsqp_mark_new_x()
            result = np.full(1, np.nan) if dummy is None else np.zeros(x.size)
            pointers = (
                ffi.new("int *", x.size),
                ffi.new("int *", j),
                *(ffi.from_buffer("double[]", a) for a in (x, result)),
            )
            lib.fsqp_call(routine, *pointers, dummy or ffi.NULL)
            return result

        return indexed

    def _stoppable(self, function: Callable[[Array, int], Array]) -> Callable[[Array, int], Array]:
        """A routine that sets NSTOP to 0 need not have set its result, so that is not used."""

        def stoppable(x: Array, j: int) -> Array:
            if self._nstop[0]:
                result = function(x, j)
            if not self._nstop[0]:
                raise BudgetSpent("One of your routines has stopped the run, by setting NSTOP to 0.")
            return result

        return stoppable

    def _forget_x(self) -> None:
        self._last_x = b""
        self._lib.fsqp_mark_new_x()

    def _view(self, pointer: Any, size: int) -> Array:
        return np.frombuffer(self._ffi.buffer(pointer, 8 * max(size, 0)))

    def _report(self, error: Exception) -> None:
        stream = _AfterFortran(sys.stderr, self._lib.fsqp_flush)
        if isinstance(error, ValueError | TypeError):
            stream.write(f"fsqp: {error}\n")
        else:
            stream.write("".join(traceback.format_exception(error)))
