"""The gateway's numeric arguments: a wrong kind raises, and inconsistent values give info 7."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsqp._arrays import EPS, Array, Indices
from fsqp._functions.numbers import real_argument, real_vector
from fsqp._solver import Method, Options, Region, size_complaint

MODES = (100, 101, 110, 111, 200, 201, 210, 211)
COUNTS = ("nf", "nineqn", "nineq", "neqn", "neq")


class Inconsistent(Exception):
    """Input that gives info 7. The text names the argument."""


@dataclass
class Arguments:
    mode: float
    iprint: float
    nf: float
    nineqn: float
    nineq: float
    neqn: float
    neq: float
    miter: float
    udelta: float
    bigbnd: float
    bl: Array
    bu: Array
    x0: Array
    tol1: float
    tol2: float
    objeps: float = 0.0
    objrep: float = 0.0
    gLgeps: float = 0.0

    @classmethod
    def read(cls, **given: Any) -> "Arguments":
        vectors = {name: real_vector(name, given.pop(name), size_complaint) for name in ("bl", "bu", "x0")}
        scalars = {name: read_scalar(name, value) for name, value in given.items()}
        if len({vector.size for vector in vectors.values()}) > 1:
            lengths = ", ".join(f"{name} has {vector.size}" for name, vector in vectors.items())
            raise ValueError(f"bl, bu and x0 must have the same length, but {lengths}")
        fields: dict[str, Any] = vectors | scalars
        arguments = cls(**fields)
        if complaint := size_complaint(arguments.x0.size, arguments.objectives + arguments.constraints):
            raise ValueError(f"nf, nineq and neq: {complaint}")
        return arguments

    # The sizes of the results, which exist even when the counts are nonsense.
    @property
    def objectives(self) -> int:
        return _size(self.nf)

    @property
    def constraints(self) -> int:
        return _size(self.nineq) + _size(self.neq)

    @property
    def absolute(self) -> bool:
        return self.mode % 10 == 1

    @property
    def nonmonotone(self) -> bool:
        return self.mode % 100 >= 10

    @property
    def keep_feasible(self) -> bool:
        return self.mode >= 200

    @property
    def multipliers(self) -> int:
        is_single = self.objectives == 1 and not self.absolute
        return self.x0.size + self.constraints + (0 if is_single else self.objectives)

    @property
    def nonlinear_rows(self) -> Indices:
        return np.concatenate((np.arange(int(self.nineqn)), int(self.nineq) + np.arange(int(self.neqn))))

    @property
    def linear_rows(self) -> Indices:
        return np.setdiff1d(np.arange(self.constraints), self.nonlinear_rows, assume_unique=True)

    def lower_limits(self, rows: Indices) -> Array:
        return np.where(rows < self.nineq, -np.inf, 0.0)

    def box(self) -> Region:
        return Region(
            np.where(np.abs(self.bl) >= self.bigbnd, -np.inf, self.bl),
            np.where(np.abs(self.bu) >= self.bigbnd, np.inf, self.bu),
        )

    def options(self, check_gradients: bool) -> Options:
        return Options(
            Method.NONMONOTONE if self.nonmonotone else Method.MONOTONE,
            # The last iteration only looks at d0, and takes no step.
            max_steps=int(min(max(self.miter - 1, 0), 1e18)),
            step_tolerance=self.tol1,
            equality_tolerance=self.tol2 if self.neqn or EPS < self.tol2 < 1e-8 else 0.0,
            objective_change=self.objeps,
            relative_objective_change=self.objrep,
            gradient_tolerance=self.gLgeps,
            least_difference_step=self.udelta,
            penalty_limit=self.bigbnd,
            keep_feasible=self.keep_feasible,
            check_gradients=check_gradients,
        )

    def check(self) -> None:
        _require(self.mode in MODES, f"mode is {self.mode:g}; it must be one of {', '.join(map(str, MODES))}")
        _require(
            self.iprint in (0, 1) or (self.iprint > 0 and self.iprint % 10 in (2, 3)),
            f"iprint is {self.iprint:g}; it must be 0, 1, 2, 3, or 10N + M with M 2 or 3",
        )
        for name in (*COUNTS, "miter"):
            value = getattr(self, name)
            is_whole = value.is_integer() or (name == "miter" and value == math.inf)
            _require(is_whole and value >= 0, f"{name} is {value:g}; it must be a whole number, 0 or more")
        _require(self.nineqn <= self.nineq, f"nineqn ({self.nineqn:g}) must not exceed nineq ({self.nineq:g})")
        _require(self.neqn <= self.neq, f"neqn ({self.neqn:g}) must not exceed neq ({self.neq:g})")
        _require(0 <= self.udelta < math.inf, f"udelta is {self.udelta:g}; it must be finite, and 0 or more")
        _require(self.bigbnd > 0, f"bigbnd is {self.bigbnd:g}; it must be positive")
        for name, bad in (("bl", np.isnan(self.bl)), ("bu", np.isnan(self.bu)), ("x0", ~np.isfinite(self.x0))):
            i = int(bad.argmax())
            _require(not bad[i], f"{name}({i + 1}) is {'NaN' if np.isnan(getattr(self, name)[i]) else 'infinite'}")
        i = int((self.bl > self.bu).argmax())
        _require(self.bl[i] <= self.bu[i], f"bl({i + 1}) = {self.bl[i]:g} is above bu({i + 1}) = {self.bu[i]:g}")
        _require(self.tol1 > EPS, f"tol1 is {self.tol1:g}; it must exceed machine epsilon, {EPS:.3g}")
        _require(
            self.tol2 > EPS or not self.neqn,
            f"tol2 is {self.tol2:g}; with nonlinear equalities it must exceed machine epsilon, {EPS:.3g}",
        )
        for name in ("objeps", "objrep", "gLgeps"):
            _require(not math.isnan(getattr(self, name)), f"{name} is NaN")


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise Inconsistent(complaint)


def _size(count: float) -> int:
    return int(count) if 0 < count < math.inf else 0


def read_scalar(name: str, value: Any) -> float:
    array = real_argument(name, value)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, but it has {array.size}")
    return float(array.item())
