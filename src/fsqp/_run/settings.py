"""The options that mean the same at every door."""

import os
from dataclasses import dataclass, fields
from typing import Any, Self


@dataclass(slots=True)
class Settings:
    workers: Any = None
    journal: str | os.PathLike[str] | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None:
            from fsqp._run.workers import read_workers

            self.workers = read_workers(self.workers)
        if self.journal is not None and not isinstance(self.journal, str | os.PathLike):
            raise TypeError(f"journal must be the path of a file, not {type(self.journal).__name__}")

    @classmethod
    def take(cls, given: dict[str, Any]) -> Self:
        """Take these options out of ``given``."""
        return cls(**{name: given.pop(name) for name in _NAMES if name in given})


_NAMES = tuple(field.name for field in fields(Settings))
