"""The options that mean the same at every front end."""

import math
import os
from dataclasses import dataclass, fields
from typing import Any, Self

from fsqp._functions.failures import read_nan_on
from fsqp._functions.numbers import real_argument
from fsqp._solver import Noise


@dataclass(slots=True)
class Settings:
    workers: Any = None
    journal: str | os.PathLike[str] | None = None
    progress: bool = False
    noise: Any = None
    nan_on: Any = None
    trust_journal: bool = False

    def __post_init__(self) -> None:
        if self.noise is not None:
            self.noise = _read_noise(self.noise)
        if self.nan_on is not None:
            self.nan_on = read_nan_on(self.nan_on)
        if self.workers is not None:
            from fsqp._run.workers import read_workers

            self.workers = read_workers(self.workers)
        if self.journal is not None and not isinstance(self.journal, str | os.PathLike):
            raise TypeError(f"journal must be the path of a file, not {type(self.journal).__name__}")

    @classmethod
    def take(cls, given: dict[str, Any]) -> Self:
        """Take these options out of ``given``."""
        if given.keys().isdisjoint(_NAMES):
            return cls()
        return cls(**{name: given.pop(name) for name in _NAMES if name in given})


_NAMES = tuple(field.name for field in fields(Settings))


def _read_noise(given: Any) -> Noise | None:
    numbers = real_argument("noise", given).ravel().tolist()
    if len(numbers) > 2 or not all(0 <= number < math.inf for number in numbers) or sum(numbers[:1]) >= 1:
        raise ValueError(
            "noise must be the relative error of the functions' values, from 0 to below 1, or the pair "
            f"(relative error, absolute error), but it is {numbers}"
        )
    return Noise(*numbers) if any(numbers) else None
