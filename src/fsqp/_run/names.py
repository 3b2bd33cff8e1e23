"""The names of variables and constraints, for messages, reports and plots."""

import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

# One name for a whole group, one for each of its rows, or none.
Names = str | tuple[str, ...] | None


class Group(NamedTuple):
    """Neighbouring rows that the user gave together. There may be millions, so a name is made when needed."""

    title: str
    size: int
    # Makes a row's name from the title and the row's number, which counts from ``first``.
    form: str
    first: int
    # The user's own name for each row.
    listed: tuple[str, ...] = ()
    is_named: bool = False

    def name(self, row: int) -> str:
        return self.listed[row] if row < len(self.listed) else self.form.format(self.title, row + self.first)

    def named(self, given: Names, option: str = "constraint_names") -> "Group":
        """The number of rows may show only in the run, so a wrong number of names must not cost its result."""
        if given is None:
            return self
        if isinstance(given, str):
            form = "{}" if self.size == 1 else "{}({})" if self.first else "{}[{}]"
            return self._replace(title=given, form=form, is_named=True)
        if len(given) != self.size:
            warnings.warn(f"{_miscount(option, given, self)}, so they are not used", stacklevel=2)
            return self
        return self._replace(listed=given, is_named=True)

    def require_count(self, given: Names, option: str) -> None:
        if isinstance(given, tuple) and len(given) != self.size:
            raise ValueError(_miscount(option, given, self))


def _miscount(option: str, given: tuple[str, ...], group: Group) -> str:
    return f"{option} has {len(given)} names, but there are {group.size} in {group.title}"


def name_of(groups: Iterable[Group], row: int) -> str:
    """That of a row of the groups end to end."""
    for group in groups:
        if row < group.size:
            return group.name(row)
        row -= group.size
    raise IndexError(row)


def read_names(option: str, given: Any) -> Names:
    if given is None or isinstance(given, str):
        return str(given) if given else None
    # The order of a set is not the user's.
    is_list = isinstance(given, Iterable) and not isinstance(given, set | frozenset)
    names = tuple(np.ravel(given) if isinstance(given, np.ndarray) else given) if is_list else (given,)
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"{option} must be a name or a list of names, but it holds {type(name).__name__} {name!r}")
    return tuple(map(str, names)) or None
