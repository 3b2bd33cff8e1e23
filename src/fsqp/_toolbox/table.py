"""The table of solvers. Its text, which the .m files read too, explains each line."""

import re
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cache
from typing import Any

from fsqp._octave.install import matlab_folder


class Outcome(StrEnum):
    """How a run ended. The table gives each solver's exit flag for it."""

    SOLVED = auto()
    # A feasible point that may be the answer, but has not passed every test of one.
    CLOSE = auto()
    UNFINISHED = auto()
    STOPPED = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    # Only of a search from many starts.
    TIMEOUT = auto()
    UNSOLVED = auto()

    @property
    def is_positive(self) -> bool:
        return self in (Outcome.SOLVED, Outcome.CLOSE)


@dataclass(frozen=True)
class Solver:
    name: str
    lines: dict[str, list[str]]

    def words(self, line: str) -> list[str]:
        return self.lines.get(line, [])

    def word(self, line: str) -> str:
        return " ".join(self.words(line))

    def pairs(self, line: str) -> dict[str, Any]:
        return _pairs(self.word(line)).copy()

    @property
    def forms(self) -> list[list[str]]:
        return [form.split() for form in self.word("arguments").split("|")]

    @property
    def arguments(self) -> list[str]:
        """Those of any form."""
        return [name for name in dict.fromkeys(self.words("arguments")) if name not in ("|", "...")]

    def flag(self, outcome: Outcome) -> int:
        return self.pairs("flags").get(outcome, 0)


@cache
def _pairs(text: str) -> dict[str, Any]:
    return {name: read_value(value) for name, value in (word.split("=") for word in text.split())}


def read_value(word: str) -> Any:
    """A default, as the tables write it."""
    try:
        return int(word) if word.lstrip("-").isdigit() else float(word)
    except ValueError:
        return {"[]": None, "true": True, "false": False}.get(word, word)


def _read_table() -> dict[str, Solver]:
    text = (matlab_folder() / "private" / "fsqp_toolbox_solvers.txt").read_text(encoding="utf-8")
    table: dict[str, Solver] = {}
    lines: dict[str, list[str]] = {}
    for line in re.findall(r"^[^#\n].*", re.sub(r"\n +", " ", text), re.M):
        key, *words = line.split()
        if key.startswith("["):
            table[key[1:-1]] = Solver(key[1:-1], lines := {})
        else:
            lines |= table[words[0]].lines if key == "like" else {key: words}
    return table


TABLE = _read_table()
SOLVERS = {name: solver for name, solver in TABLE.items() if solver.words("engine")}
