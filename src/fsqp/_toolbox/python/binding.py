"""From the arguments of a Python call to a request. fsqp_toolbox_arguments.m sorts those of a script the same way."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from types import FrameType
from typing import Any, TypeVar

import numpy as np

from fsqp._functions.numbers import as_reals
from fsqp._run import FACTS_ATTRIBUTE
from fsqp._toolbox.functions import HESSIAN, OUTPUTS
from fsqp._toolbox.options import given_options, is_empty, optimoptions
from fsqp._toolbox.python.callables import Callers
from fsqp._toolbox.python.products import with_products
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import results_of
from fsqp._toolbox.solving.dispatch import solve
from fsqp._toolbox.solving.nonlinear.hessian import as_returned, names_a_function
from fsqp._toolbox.structs import Drawable
from fsqp._toolbox.table import SOLVERS, Solver

_Result = TypeVar("_Result")
# The fields of a problem struct whose names are not those of the arguments.
FIELDS = {"fun": "objective", "A": "Aineq", "b": "bineq"}
_NO_RUN: dict[str, Any] = dict.fromkeys(("constr", "constr_lb", "constr_ub", "multipliers"), np.empty(0))
_NO_RUN["history"] = []


def call(solver: str, kind: Callable[..., _Result], parameters: dict[str, Any]) -> _Result:
    """``parameters`` are those of the solver's Python function, by name."""
    spec, keywords = SOLVERS[solver], dict(parameters["more_options"])
    listed = [parameters[name] for name in spec.forms[0] if name in parameters]
    given, extra = _by_name(spec, [*listed, *parameters.get("extra", ()), *parameters.get("rest", ())])
    if isinstance(listed[0], Mapping):
        given |= {spec.arguments[0]: None} | from_problem(spec, listed[0])
    for name in keywords.keys() & spec.arguments:
        if not is_empty(given.get(name)):
            raise TypeError(f"{solver} got {name} twice")
        given[name] = keywords.pop(name)
    user = sys._getframe(2)
    request = request_of(spec, given, extra, keywords, warner(solver, user), user)
    answer = solve(request)
    if "hessian" in spec.words("results") and "hessian" in answer.values:
        answer.values["hessian"] = as_returned(answer.values["hessian"])
    results = results_of(answer, request.arguments)
    result = kind(*results.values())
    if isinstance(result, Drawable):
        result._as_scipy = (answer.drawn or _NO_RUN) | {
            "message": answer.message,
            "success": answer.outcome.is_positive,
        }
    # They are looked for in the last of six results too, where the gateway has its details.
    for holder in (result, results["output"], results["lambda"]) if answer.facts else ():
        vars(holder)[FACTS_ATTRIBUTE] = answer.facts
    return result


def warner(solver: str, user: FrameType) -> Callable[[str], None]:
    """Each warning is blamed on the user's line, however deep it arises."""

    def warn(text: str) -> None:
        registry = user.f_globals.setdefault("__warningregistry__", {})
        place = user.f_code.co_filename, user.f_lineno, user.f_globals.get("__name__")
        warnings.warn_explicit(f"{solver}: {text}", UserWarning, *place, registry)

    return warn


def request_of(
    spec: Solver,
    given: dict[str, Any],
    extra: tuple[Any, ...],
    keywords: dict[str, Any],
    warn: Callable[[str], None],
    frame: FrameType,
) -> Request:
    """Names of functions are looked up from ``frame``."""
    options = given_options(given.get("options"), warn) | given_options(optimoptions(spec.name, **keywords), warn)
    given = with_products(spec, given, options, frame)
    arguments = Arguments(spec, given, warn)
    callers = Callers(arguments.shape, extra, frame)
    data = {"fun": (_data(given.get("xdata")),)} if "xdata" in spec.arguments else {}
    found = {label: callers.function(given.get(label), label, data.get(label, ())) for label in OUTPUTS}
    if spec.name == "fmincon" and names_a_function(options.get(HESSIAN)):
        try:
            found[HESSIAN] = callers.function(options.get(HESSIAN), HESSIAN, ())
        except (TypeError, ValueError) as error:
            # No run needs it.
            warn(f"the option HessianFcn is ignored. {error}")
    watchers = [one for label in ("OutputFcn", "PlotFcn") for one in callers.watchers(options.get(label), label)]
    functions = {label: function for label, function in found.items() if function}
    return Request(arguments, options, functions, watchers, warn, callers.files)


def from_problem(spec: Solver, problem: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that a problem struct stands for."""
    names = {field: name for name, field in FIELDS.items()}
    given = {names.get(field, field): value for field, value in problem.items()}
    if (meant := given.pop("solver", spec.name)) != spec.name:
        raise ValueError(f"the problem's solver is {meant!r}, but it was given to {spec.name}")
    if unknown := [name for name, value in given.items() if name not in spec.arguments and not is_empty(value)]:
        raise ValueError(f"{spec.name} has no use for the problem's {', '.join(sorted(unknown))}")
    return given


def _by_name(spec: Solver, values: Sequence[Any]) -> tuple[dict[str, Any], tuple[Any, ...]]:
    """The arguments in the first form of the call that fits them, and the further ones."""
    sortings = []
    for form in spec.forms:
        names = [name for name in form if name != "..."]
        if len(values) <= len(names) or "..." in form:
            sortings.append((dict(zip(names, values, strict=False)), tuple(values[len(names) :])))
    if not sortings:
        raise TypeError(f"{spec.name} takes at most {max(map(len, spec.forms))} arguments, but got {len(values)}")
    return next((sorting for sorting in sortings if _fits(sorting[0])), sortings[0])


def _fits(given: dict[str, Any]) -> bool:
    present = {name: value for name, value in given.items() if name != "xdata" and not is_empty(value)}
    are_options_in_place = all(isinstance(value, Mapping) == (name == "options") for name, value in present.items())
    return are_options_in_place and ("A" in present) == ("b" in present) and ("Aeq" in present) == ("beq" in present)


def _data(xdata: Any) -> Any:
    """A model does arithmetic with it, which a list would not take."""
    if isinstance(xdata, list | range):
        with contextlib.suppress(TypeError):
            return as_reals(xdata)
    return xdata
