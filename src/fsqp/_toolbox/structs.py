"""What the solvers return."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fsqp._arrays import Array


class Struct(dict[str, Any]):
    """A dict whose entries a dot reads too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no field {name!r}. The fields are {', '.join(self)}")
        return self[name]


class _Fmincon(NamedTuple):
    x: Any
    fval: Any
    exitflag: int
    output: Struct
    lambda_: Struct
    grad: Array
    hessian: Array


class _Fminimax(NamedTuple):
    x: Any
    fval: Array
    maxfval: Any
    exitflag: int
    output: Struct
    lambda_: Struct


class _Fgoalattain(NamedTuple):
    x: Any
    fval: Array
    attainfactor: Any
    exitflag: int
    output: Struct
    lambda_: Struct


class _Program(NamedTuple):
    x: Any
    fval: Any
    exitflag: int
    output: Struct
    lambda_: Struct


class IntlinprogResult(NamedTuple):
    x: Array
    fval: Any
    exitflag: int
    output: Struct


class LsqlinResult(NamedTuple):
    x: Array
    resnorm: Any
    residual: Array
    exitflag: int
    output: Struct
    lambda_: Struct


class _Fit(NamedTuple):
    x: Any
    resnorm: Any
    residual: Any
    exitflag: int
    output: Struct
    lambda_: Struct
    jacobian: Any


class SearchResult(NamedTuple):
    x: Any
    fval: Any
    exitflag: int
    output: Struct
    solutions: list[Struct]


class Drawable:
    # What `fsqp.plot` and `fsqp.report` read.
    _as_scipy: Mapping[str, Any]

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An earlier release pickled no message, and its multipliers had MATLAB's signs.
        if (fields := state.get("_as_scipy")) and "message" not in fields:
            state = state | {"_as_scipy": fields | {"multipliers": 0.0 - fields["multipliers"], "message": ""}}
        vars(self).update(state)


class FminconResult(_Fmincon, Drawable):
    pass


class FminimaxResult(_Fminimax, Drawable):
    pass


class FgoalattainResult(_Fgoalattain, Drawable):
    pass


class FitResult(_Fit, Drawable):
    pass


class ProgramResult(_Program, Drawable):
    pass
