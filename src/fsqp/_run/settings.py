"""The options that mean the same at every front end."""

import math
import os
from dataclasses import dataclass, fields
from typing import Any, Self

from fsqp._functions.failures import read_nan_on
from fsqp._functions.numbers import real_argument
from fsqp._run.account import read_warm_start
from fsqp._run.names import Group, read_names
from fsqp._solver import Noise


@dataclass(slots=True)
class Settings:
    workers: Any = None
    journal: str | os.PathLike[str] | None = None
    progress: bool = False
    noise: Any = None
    nan_on: Any = None
    trust_journal: bool = False
    maxfev: Any = math.inf
    maxtime: Any = math.inf
    warm_start: Any = None
    variable_names: Any = None
    # Each front end reads these in its own way.
    constraint_names: Any = None
    # The front end's own name for ``maxfev``. It is no option.
    maxfev_option: str = "maxfev"

    def __post_init__(self) -> None:
        self.maxfev = _read_budget("maxfev", self.maxfev, least=1)
        self.maxtime = _read_budget("maxtime", self.maxtime, least=0)
        self.variable_names = read_names("variable_names", self.variable_names)
        if self.warm_start is not None:
            self.warm_start = read_warm_start(self.warm_start)
        if self.noise is not None:
            self.noise = _read_noise(self.noise)
        if self.nan_on is not None:
            self.nan_on = read_nan_on(self.nan_on)
        if self.workers is not None:
            from fsqp._run.workers import read_workers

            self.workers = read_workers(self.workers)
        if self.journal is not None and not isinstance(self.journal, str | os.PathLike):
            raise TypeError(f"journal must be the path of a file, not {type(self.journal).__name__}")

    def variables(self, count: int, first: int) -> Group:
        """Under the user's names, or else numbered from ``first``: 0 in SciPy's conventions, and 1 in MATLAB's."""
        group = Group("x", count, "{}({})" if first else "{}[{}]", first)
        group.require_count(self.variable_names, "variable_names")
        return group.named(self.variable_names)

    @classmethod
    def take(cls, given: dict[str, Any]) -> Self:
        """Take these options out of ``given``."""
        if given.keys().isdisjoint(_NAMES):
            return cls()
        return cls(**{name: given.pop(name) for name in _NAMES if name in given})


_NAMES = tuple(one.name for one in fields(Settings) if one.name != "maxfev_option")


def _read_budget(name: str, given: Any, least: int) -> float:
    if given is None or given is math.inf:
        return math.inf
    if isinstance(given, bool):
        raise TypeError(f"{name} must be a number, not {given}. Leave it out for no limit")
    number = real_argument(name, given)
    if number.size != 1 or not number.item() >= least:
        raise ValueError(f"{name} must be one number, {least} or more, but it is {number.squeeze()}")
    return float(number.item())


def _read_noise(given: Any) -> Noise | None:
    numbers = real_argument("noise", given).ravel().tolist()
    if len(numbers) > 2 or not all(0 <= number < math.inf for number in numbers) or sum(numbers[:1]) >= 1:
        raise ValueError(
            "noise must be the relative error of the functions' values, from 0 to below 1, or the pair "
            f"(relative error, absolute error), but it is {numbers}"
        )
    return Noise(*numbers) if any(numbers) else None
