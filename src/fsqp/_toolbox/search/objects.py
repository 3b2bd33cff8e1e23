"""The searches, their problems and their sets of start points, as users hold them."""

import sys
from collections.abc import Mapping, Sequence
from types import FrameType
from typing import Any

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._functions.numbers import real_argument
from fsqp._toolbox.options import is_empty, named_values, optimoptions
from fsqp._toolbox.python.binding import FIELDS, from_problem, request_of, warner
from fsqp._toolbox.python.callables import Callers
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Values
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.search import starts as points
from fsqp._toolbox.search.runs import Runs, SearchWatcher
from fsqp._toolbox.structs import SearchResult, Struct
from fsqp._toolbox.table import SOLVERS, TABLE, Solver


class Properties:
    """A dot reads or sets those that the table gives to ``_spec``, by the old or the new name and in any case."""

    _spec: Solver

    def __init__(self, *pairs: Any, **named: Any) -> None:
        vars(self)["_given"] = {}
        if pairs and isinstance(pairs[0], Properties):
            own = self._spec.pairs("properties")
            pairs = ({name: value for name, value in pairs[0]._given.items() if name in own}, *pairs[1:])
        for spelling, value in named_values(self._spec.name, pairs, named):
            self._given[self._name(spelling, ValueError)] = value

    def __getattr__(self, spelling: str) -> Any:
        name = self._name(spelling, AttributeError)
        return (self._spec.pairs("properties") | self._given)[name]

    def __setattr__(self, spelling: str, value: Any) -> None:
        vars(self)["_given"] = self._given | {self._name(spelling, AttributeError): value}

    def __repr__(self) -> str:
        return f"{self._spec.name}({', '.join(f'{name}={value!r}' for name, value in self._given.items())})"

    def _name(self, spelling: Any, error: type[Exception]) -> str:
        names = list(self._spec.pairs("properties"))
        for known, name in [*zip(names, names, strict=True), *self._spec.pairs("aliases").items()]:
            if known.lower() == str(spelling).lower():
                return name
        raise error(f"{self._spec.name} has no property {spelling!r}. It has {', '.join(names)}")

    def _values(self) -> Values:
        given = {name: value for name, value in self._given.items() if not is_empty(value)}
        return Values(given, self._spec.pairs("properties"), "property")

    def _random(self, otherwise: np.random.Generator | None = None) -> np.random.Generator:
        """Without a seed, one comes from NumPy's global state, so that ``np.random.seed`` repeats a search too."""
        if "seed" in (values := self._values()).given:
            return np.random.default_rng(values.count("seed"))
        return otherwise or np.random.default_rng(np.random.randint(2**31))


class RandomStartPointSet(Properties):
    """Start points for `MultiStart` that are spread over a problem's bounds.

    Its properties are ``NumStartPoints`` (10), ``ArtificialBound`` (1000) and ``seed``. A variable with no bounds lies
    within ``ArtificialBound`` of 0, and one with a single bound within twice that of its bound.
    """

    _spec = TABLE["RandomStartPointSet"]

    def list(self, problem: Mapping[str, Any]) -> Array:
        """A row for each point."""
        spec = _solver_of(problem, MultiStart._spec)
        return self._points(Arguments(spec, from_problem(spec, problem), warner("list", sys._getframe(1))))

    def _points(self, arguments: Arguments, random: np.random.Generator | None = None) -> Array:
        values = self._values()
        if not 0 < (artificial := values.number("ArtificialBound")) < np.inf:
            raise ValueError(f"the property ArtificialBound must be positive and finite, but it is {artificial}")
        return points.within_bounds(arguments, values.count("NumStartPoints", 1), artificial, self._random(random))


class CustomStartPointSet:
    """Your own start points for `MultiStart`, with a row for each."""

    def __init__(self, points: Any) -> None:
        self._rows = np.atleast_2d(real_argument("points", points))
        if self._rows.ndim > 2 or not self._rows.size or not all_finite(self._rows):
            raise ValueError("points must be a matrix of finite numbers, with a row for each start")
        self.NumStartPoints, self.StartPointsDimension = self._rows.shape

    def list(self, problem: Mapping[str, Any] | None = None) -> Array:
        """A row for each point."""
        return self._rows.copy()

    def _points(self, arguments: Arguments, random: np.random.Generator | None = None) -> Array:
        if arguments.n != self.StartPointsDimension:
            raise ValueError(
                f"the start points must have a column for each of the {arguments.n} entries of x0, "
                f"but they have {self.StartPointsDimension}"
            )
        return self._rows


class Search(Properties):
    def run(self, problem: Mapping[str, Any], k: Any = None) -> SearchResult:
        """``x, fval, exitflag, output, solutions = search.run(problem, k)``. `GlobalSearch` takes no ``k``."""
        return self._run(problem, k, sys._getframe(1))

    def _run(self, problem: Mapping[str, Any], k: Any, user: FrameType) -> SearchResult:
        spec = _solver_of(problem, self._spec)
        request = request_of(spec, from_problem(spec, problem), (), {}, warner(self._spec.name, user), user)
        callers = Callers((), (), user)
        watchers = [one for label in ("OutputFcn", "PlotFcn") for one in callers.watchers(getattr(self, label), label)]
        return self._search(request, [] if k is None else k if isinstance(k, list | tuple) else [k], watchers)

    def _search(self, request: Request, sets: Sequence[Any], watchers: Sequence[SearchWatcher]) -> SearchResult:
        values = self._values()
        rule = values.word("StartPointsToRun", ("all", "bounds", "bounds-ineqs"))
        runs = Runs(self._spec, values, request, watchers)
        request.function("fun")
        return runs.result(self._starts(request, sets, rule, runs))

    def _starts(self, request: Request, sets: Sequence[Any], rule: str, runs: Runs) -> Array:
        raise NotImplementedError


class MultiStart(Search):
    """Run a local solver from many starts: ``x, fval, exitflag, output, solutions = MultiStart().run(problem, k)``.

    ``problem`` comes from `createOptimProblem`. ``k`` is the number of starts: x0, and k - 1 points that are spread
    over the bounds. Or it is a `RandomStartPointSet`, a `CustomStartPointSet`, or a list of such sets.

    Properties are given as pairs, as keywords or by a dot: ``Display``, ``StartPointsToRun``, ``XTolerance``,
    ``FunctionTolerance``, ``MaxTime``, ``OutputFcn`` and ``PlotFcn``. ``seed`` makes the starts repeatable, and
    ``workers``, as in `fsqp.minimize`, takes the local runs side by side.

    ``solutions`` holds the distinct minima, the best first, each with ``X, Fval, Exitflag, Output, X0``. ``exitflag``
    is 1 if every local run converged and 2 if some did. If none did, it is 0 if some reached a limit, -2 if they found
    no feasible point, and otherwise -8. It is -1 if an output function stopped the search, and -5 if MaxTime did.
    """

    _spec = TABLE["MultiStart"]

    def _starts(self, request: Request, sets: Sequence[Any], rule: str, runs: Runs) -> Array:
        arguments, random, found = request.arguments, self._random(), []
        if not sets:
            raise ValueError("k is missing: give a number of starts, or a set of start points")
        for one in sets:
            if isinstance(one, RandomStartPointSet | CustomStartPointSet):
                found.append(one._points(arguments, random))
            else:
                count = Values({"k": one}, {}, "number of starts").count("k", 1)
                found += arguments.x0[None], points.spread(arguments, count - 1, random)
        return points.kept(request, np.concatenate(found), rule)


class GlobalSearch(Search):
    """Run `fmincon` from the most promising of many points: ``GlobalSearch().run(problem)``.

    The functions are evaluated at ``NumTrialPoints`` (1000) points that are spread over the bounds. The local runs
    start at x0, and at the best of the points that are better than their neighbours. The rest is as in `MultiStart`.
    """

    _spec = TABLE["GlobalSearch"]

    def _starts(self, request: Request, sets: Sequence[Any], rule: str, runs: Runs) -> Array:
        if sets:
            raise ValueError("GlobalSearch chooses its own starts, so run takes only the problem. Use MultiStart")
        arguments = request.arguments
        trials = points.kept(
            request, points.spread(arguments, self._values().count("NumTrialPoints"), self._random()), rule
        )
        runs.evaluations += len(trials)
        return np.concatenate((arguments.x0[None], points.promising(request, trials)))


KINDS: dict[str, type[Properties]] = {kind.__name__: kind for kind in (MultiStart, GlobalSearch, RandomStartPointSet)}


def run(search: MultiStart | GlobalSearch, problem: Mapping[str, Any], k: Any = None) -> SearchResult:
    """``search.run(problem, k)``, as MATLAB spells it."""
    if not isinstance(search, Search):
        raise TypeError(f"run: first give a MultiStart or a GlobalSearch, not {type(search).__name__}")
    return search._run(problem, k, sys._getframe(1))


class _Problem(Struct):
    """A dot sets its fields too."""

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def createOptimProblem(solver: Any, /, *pairs: Any, **named: Any) -> Struct:
    """A problem for `MultiStart`, `GlobalSearch` or the solver itself, as a dict whose entries a dot reads and sets.

    ``solver`` is fmincon, fminunc, lsqnonlin or lsqcurvefit. Its arguments follow as pairs or keywords: ``objective,
    x0, Aineq, bineq, Aeq, beq, lb, ub, nonlcon, xdata, ydata, options``.
    """
    spec = _solver_of({"solver": str(getattr(solver, "__name__", solver)).lower()}, MultiStart._spec)
    fields = {FIELDS.get(name, name).lower(): FIELDS.get(name, name) for name in spec.arguments}
    problem = _Problem(dict.fromkeys(fields.values()), solver=spec.name)
    for spelling, value in named_values("createOptimProblem", pairs, named):
        if str(spelling).lower() not in fields:
            raise ValueError(f"a problem for {spec.name} has no {spelling!r}. It has {', '.join(fields.values())}")
        problem[fields[spelling.lower()]] = value
    if is_empty(problem.options):
        problem.options = optimoptions(spec.name)
    return problem


def _solver_of(problem: Any, search: Solver) -> Solver:
    if not isinstance(problem, Mapping):
        raise TypeError(f"the problem must come from createOptimProblem, and not be a {type(problem).__name__}")
    if (name := problem.get("solver")) not in search.words("solvers"):
        raise ValueError(
            f"the problem's solver must be one of {', '.join(search.words('solvers'))}, but it is {name!r}"
        )
    return SOLVERS[name]
