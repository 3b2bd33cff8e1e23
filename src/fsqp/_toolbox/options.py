"""The names of the options, in both spellings, and the value that holds them."""

import difflib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from fsqp._octave.install import matlab_folder

SOLVERS = ("fmincon", "fminimax", "fgoalattain")


def _default(word: str) -> Any:
    try:
        return int(word) if word.isdigit() else float(word)
    except ValueError:
        return {"[]": None, "true": True, "false": False}.get(word, word)


_TABLE = (matlab_folder() / "private" / "fsqp_optimoptions.txt").read_text(encoding="utf-8")
_ROWS = [line.split() for line in _TABLE.splitlines() if not line.startswith("#")]
DEFAULTS = {name: _default(default) for name, default, *_ in _ROWS}
_NAMES = {spelling.lower(): name for name, _, *others in _ROWS for spelling in (name, *others)}


def is_empty(value: Any) -> bool:
    """Whether this stands for MATLAB's ``[]``."""
    if isinstance(value, str | list | tuple):
        return not value
    return value is None or (isinstance(value, np.ndarray) and not value.size)


def _complaint(spelling: Any) -> str:
    near = difflib.get_close_matches(str(spelling).lower(), _NAMES, 1)
    return f"there is no option {spelling!r}" + (f" (is {_NAMES[near[0]]} meant?)" if near else "")


def _name(spelling: Any, error: type[Exception]) -> str:
    if name := _NAMES.get(str(spelling).lower()):
        return name
    raise error(_complaint(spelling))


class OptimOptions(Mapping[str, Any]):
    """The options that have been set. A dot reads or sets any option, by either spelling and in any case."""

    def __init__(self) -> None:
        vars(self)["_given"] = {}

    def __getattr__(self, spelling: str) -> Any:
        name = _name(spelling, AttributeError)
        return self._given.get(name, DEFAULTS[name])

    def __setattr__(self, spelling: str, value: Any) -> None:
        # A new dict, so that a copy of these options does not change with them.
        vars(self)["_given"] = self._given | {_name(spelling, AttributeError): value}

    def __getitem__(self, spelling: str) -> Any:
        return self._given[_name(spelling, KeyError)]

    def __setitem__(self, spelling: str, value: Any) -> None:
        setattr(self, _name(spelling, KeyError), value)

    def __iter__(self) -> Iterator[str]:
        return iter(self._given)

    def __len__(self) -> int:
        return len(self._given)

    def __repr__(self) -> str:
        return f"optimoptions({', '.join(f'{name}={value!r}' for name, value in self.items())})"


def optimoptions(solver: Any = "fmincon", /, *pairs: Any, **named: Any) -> OptimOptions:
    """Options for `fmincon`, `fminimax` and `fgoalattain`.

    ``optimoptions('fmincon', 'Display', 'iter')`` and ``optimoptions(fmincon, Display='iter')`` are the same.
    Earlier options in place of the solver give a changed copy. A dot reads or sets an option afterwards.

    Names ignore case, and may be old (``MaxIter``) or new (``MaxIterations``); any other is refused. Besides
    MATLAB's there are ``workers``, ``journal``, ``trust_journal``, ``progress``, ``noise``, ``nan_on`` and
    ``keep_feasible``, as in `fsqp.minimize`.
    """
    if not isinstance(solver, Mapping) and str(getattr(solver, "__name__", solver)).lower() not in SOLVERS:
        raise ValueError(f"optimoptions: first name one of {', '.join(SOLVERS)}, or give options, not {solver!r}")
    if len(pairs) % 2:
        raise ValueError(f"optimoptions: names and values must come in pairs, but {pairs[-1]!r} is left over")
    earlier = solver.items() if isinstance(solver, Mapping) else ()
    options = OptimOptions()
    for spelling, value in (*earlier, *zip(pairs[::2], pairs[1::2], strict=True), *named.items()):
        options[_name(spelling, ValueError)] = value
    return options


def given_options(options: Any, warn: Callable[[str], None]) -> dict[str, Any]:
    """Those that are set, by their new names. A plain struct may hold other solvers' options, so none is refused."""
    if is_empty(options):
        return {}
    if not isinstance(options, Mapping):
        raise TypeError(f"options must come from optimoptions or be a dict, not {type(options).__name__}")
    given = {}
    for spelling, value in options.items():
        if is_empty(value):
            continue
        if name := _NAMES.get(str(spelling).lower()):
            given[name] = value
        else:
            warn(f"{_complaint(spelling)}, so it is ignored")
    return given
