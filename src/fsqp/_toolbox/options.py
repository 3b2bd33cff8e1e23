"""The names of the options, in both spellings, and the value that holds them."""

import difflib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from fsqp._octave.install import matlab_folder
from fsqp._toolbox.table import SOLVERS, read_value

_TABLE = (matlab_folder() / "private" / "fsqp_optimoptions.txt").read_text(encoding="utf-8")
_ROWS = [line.split() for line in _TABLE.splitlines() if not line.startswith(("#", "---"))]
DEFAULTS = {name: read_value(default) for name, default, *_ in _ROWS}
_NAMES = {spelling.lower(): name for name, _, *others in _ROWS for spelling in (name, *others)}


def is_empty(value: Any) -> bool:
    """Whether this stands for MATLAB's ``[]``."""
    if isinstance(value, str | list | tuple):
        return not value
    if isinstance(value, Mapping):
        # Options would search their names for one like "shape".
        return False
    return value is None or 0 in getattr(value, "shape", ())


def _complaint(spelling: Any) -> str:
    near = difflib.get_close_matches(str(spelling).lower(), _NAMES, 1)
    return f"there is no option {spelling!r}" + (f" (is {_NAMES[near[0]]} meant?)" if near else "")


def _name(spelling: Any, error: type[Exception]) -> str:
    if name := _NAMES.get(str(spelling).lower()):
        return name
    raise error(_complaint(spelling))


class OptimOptions(Mapping[str, Any]):
    """The options that have been set. A dot reads or sets any option, by either spelling and in any case."""

    # For options that an earlier release has pickled, which name none.
    _solver = "fmincon"

    def __init__(self, solver: str = "fmincon") -> None:
        vars(self).update(_given={}, _solver=solver)

    def __getattr__(self, spelling: str) -> Any:
        name = _name(spelling, AttributeError)
        return (DEFAULTS | SOLVERS[self._solver].pairs("defaults") | self._given)[name]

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
    """Options for any solver of the toolbox.

    ``optimoptions('fmincon', 'Display', 'iter')`` and ``optimoptions(fmincon, Display='iter')`` are the same.
    Earlier options in place of the solver give a changed copy. A dot reads or sets an option afterwards.

    Names ignore case, and may be old (``MaxIter``) or new (``MaxIterations``); any other is refused. Besides
    MATLAB's there are ``workers``, ``journal``, ``trust_journal``, ``progress``, ``noise``, ``nan_on``,
    ``keep_feasible``, ``sparse``, ``maxfev``, ``warm_start`` and ``variable_names``, as in `fsqp.minimize`.
    ``constraint_names`` is a list for [c; ceq], or a dict of names by argument, such as ``A``, ``c`` and ``ceq``.
    """
    name = solver._solver if isinstance(solver, OptimOptions) else str(getattr(solver, "__name__", solver)).lower()
    if not isinstance(solver, Mapping) and name not in SOLVERS:
        raise ValueError(f"optimoptions: first name one of {', '.join(SOLVERS)}, or give options, not {solver!r}")
    options = OptimOptions(name if name in SOLVERS else "fmincon")
    for spelling, value in named_values(
        "optimoptions", (solver, *pairs) if isinstance(solver, Mapping) else pairs, named
    ):
        options[_name(spelling, ValueError)] = value
    return options


def resetoptions(options: Any, names: Any) -> OptimOptions:
    """A copy of ``options`` in which the option ``names``, or each in a list of them, has its default again."""
    if not isinstance(options, Mapping):
        raise TypeError(f"resetoptions: first give options, not {type(options).__name__}")
    dropped = {_name(spelling, ValueError) for spelling in ([names] if isinstance(names, str) else names)}
    copy = optimoptions(options)
    vars(copy)["_given"] = {name: value for name, value in copy.items() if name not in dropped}
    return copy


def named_values(caller: str, pairs: tuple[Any, ...], named: Mapping[str, Any]) -> list[tuple[Any, Any]]:
    """From MATLAB's pairs of a name and a value, which may follow a mapping, and from Python's keywords."""
    earlier = list(pairs[0].items()) if pairs and isinstance(pairs[0], Mapping) else None
    pairs = pairs[earlier is not None :]
    if len(pairs) % 2:
        raise ValueError(f"{caller}: names and values must come in pairs, but {pairs[-1]!r} is left over")
    return [*(earlier or ()), *zip(pairs[::2], pairs[1::2], strict=True), *named.items()]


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
