"""The child's side of the files in matlab/toolbox. fsqp_toolbox_solve.m makes the request."""

from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._octave import wire
from fsqp._octave.encoding import decode, encode
from fsqp._run import Functions
from fsqp._serve.caller import Caller, callers_path
from fsqp._serve.points import Points, RemoteFunction
from fsqp._toolbox.options import given_options
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import results_of
from fsqp._toolbox.solving.dispatch import solve
from fsqp._toolbox.table import SOLVERS

# The lists of output functions in fsqp_watch.m.
_OF_THE_SOLVER, _OF_THE_SEARCH = 1, 2


def solve_request(caller: Caller, items: list[Array]) -> list[wire.Item]:
    if len(items) != 2:
        raise ValueError(
            "these .m files are a copy from an earlier fsqp. Use the folder that `fsqp matlab-path --toolbox` prints"
        )
    folder, call = items[0], decode(items[1])
    request = _request(caller, folder, call)
    if "search" in call:
        results = _search(caller, request, call["search"], bool(call["watchers"].flat[_OF_THE_SEARCH - 1]))
    else:
        results = list(results_of(solve(request), request.arguments).values())
    # An empty result is [] in a script, and not an empty column.
    return ["results", encode([None if isinstance(one, np.ndarray) and not one.size else one for one in results])]


def _request(caller: Caller, folder: Array, call: dict[str, Any]) -> Request:
    def warn(text: str) -> None:
        caller.ask("warn", text)

    options = _without_workers(caller, given_options(call["options"], warn))
    if options.pop("warm_start", None) is not None:
        warn("warm_start has no effect here. It works from Python; in a script, give the last x as x0")
    if isinstance(options.get("journal"), str):
        options["journal"] = callers_path(folder, options["journal"])
    arguments = Arguments(SOLVERS[call["solver"]], call["arguments"], warn)
    points = Points(caller)
    functions = {label: RemoteFunction(label, k + 1, points) for k, label in enumerate(call["functions"])}
    watchers = [lambda *inputs: _watch(caller, _OF_THE_SOLVER, inputs)] * bool(call["watchers"].flat[0])
    return Request(arguments, options, functions, watchers, warn, Functions(), points)


def _search(caller: Caller, request: Request, search: dict[str, Any], has_watchers: bool) -> list[Any]:
    from fsqp._toolbox.search.objects import KINDS, CustomStartPointSet, RandomStartPointSet, Search

    def rebuilt(described: Any) -> Any:
        if isinstance(described, list):
            return [rebuilt(one) for one in described]
        if not isinstance(described, dict):
            return described
        if described["kind"] == CustomStartPointSet.__name__:
            return CustomStartPointSet(described["points"])
        return KINDS[described["kind"]](_without_workers(caller, described["properties"]))

    chosen = rebuilt(search["object"])
    if isinstance(chosen, RandomStartPointSet):
        return [chosen._points(request.arguments)]
    assert isinstance(chosen, Search)
    watchers = [lambda *inputs: _watch(caller, _OF_THE_SEARCH, inputs)] * has_watchers
    return list(chosen._search(request, rebuilt(search["starts"]), watchers))


def _watch(caller: Caller, group: int, inputs: tuple[Any, ...]) -> bool:
    return bool(caller.ask("watch", group, encode(inputs))[1][0])


def _without_workers(caller: Caller, given: dict[str, Any]) -> dict[str, Any]:
    if np.size(given.pop("workers", ())):
        caller.ask("warn", "workers has no effect here, since your functions run in this session. It works from Python")
    return given
