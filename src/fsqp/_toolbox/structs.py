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


class FitResult(NamedTuple):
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
    # What `fsqp.plot` reads.
    _as_scipy: Mapping[str, Any]


class FminconResult(_Fmincon, Drawable):
    pass


class FminimaxResult(_Fminimax, Drawable):
    pass


class FgoalattainResult(_Fgoalattain, Drawable):
    pass


class ProgramResult(_Program, Drawable):
    pass
