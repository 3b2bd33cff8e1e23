"""One call of a solver, as either side of the front end hands it over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fsqp._run import Functions
from fsqp._solver import Observer
from fsqp._toolbox.functions import UserFunction
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.structs import Struct

# stop = watcher(x, optimValues, state)
Watcher = Callable[[Any, Struct, str], Any]


@dataclass(frozen=True)
class Request:
    arguments: Arguments
    # Those that are set, by their new names.
    options: dict[str, Any]
    # Those that were given, by the argument's name.
    functions: Mapping[str, UserFunction]
    watchers: Sequence[Watcher]
    warn: Callable[[str], None]
    # Where the user's .m files run, and who else follows the iterates.
    files: Functions
    observer: Observer | None = None

    def function(self, label: str) -> UserFunction:
        """One that the solver cannot do without."""
        if label not in self.functions:
            raise ValueError(f"{label} is missing: give it as a function or its name")
        return self.functions[label]
