"""The child's side of fmincon.m, fminimax.m and fgoalattain.m. fsqp_toolbox.m makes the request."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.numbers import wrong_kind
from fsqp._octave import wire
from fsqp._run import Functions
from fsqp._serve.caller import Caller, callers_path
from fsqp._solver import Call, Observer, Snapshot
from fsqp._toolbox.arguments import Arguments
from fsqp._toolbox.choices import Choices
from fsqp._toolbox.functions import OUTPUTS, Reading, UserFunction
from fsqp._toolbox.options import given_options
from fsqp._toolbox.solve import solve
from fsqp._toolbox.structs import Struct
from fsqp._toolbox.task import Task


class _Points(Observer):
    """Has fsqp_points.m make a batch of calls. The latest iterate travels with the next batch."""

    def __init__(self, caller: Caller, n: int) -> None:
        self._caller, self._iterate = caller, np.full(n, np.nan)

    def feasible(self, x: Array, generated: bool) -> None:
        self._iterate = x

    def iteration(self, snapshot: Snapshot) -> bool:
        self._iterate = snapshot.x
        return False

    def run(self, calls: Sequence[Call]) -> list[Array]:
        readings = cast("list[tuple[Reading, Array]]", [call[:2] for call in calls])
        found = self.outputs(cast("list[_Wish]", [(one.user, x, one.count) for one, x in readings]))
        return [one.read(outputs, x) for (one, x), outputs in zip(readings, found, strict=True)]

    def outputs(self, wishes: Sequence["_Wish"]) -> list[list[Array]]:
        places, total = [], 0
        message: list[float] = [0, *self._iterate.tolist()]
        for user, x, count in wishes:
            places.append(slice(total, total := total + max(count, user.least_outputs)))
            message += user.number, places[-1].start + 1, total, *x.tolist()
        message[0] = -total
        reply = self._caller.exchange(np.array(message))
        if reply[0]:
            news, (position,), *kind = wire.unpack(reply)
            user, x, count = next(wish for wish, place in zip(wishes, places, strict=True) if position <= place.stop)
            if kind:
                raise wrong_kind(wire.text(kind[0]), user.label, x)
            count = max(count, user.least_outputs)
            if not (wire.text(news) == "deal" and user.has_gradients and count < 2 * user.parts):
                raise user.lacks_outputs(count)
            user.least_outputs = 2 * user.parts
            return self.outputs(wishes)
        start, outputs = 1 + 2 * total, []
        lengths = reply[1:start].astype(int).tolist()
        for rows, size in zip(lengths[:total], lengths[total:], strict=True):
            outputs.append(reply[start : (start := start + size)].reshape((rows, size // (rows or 1)), order="F"))
        return [outputs[place] for place in places]


class _Remote(UserFunction):
    def __init__(self, label: str, points: _Points) -> None:
        super().__init__(label)
        self.channel = self._points = points
        self.number = list(OUTPUTS).index(label) + 1
        # A function made with deal gives all its outputs or none.
        self.least_outputs = 0

    def outputs(self, x: Array, count: int) -> Sequence[Array]:
        return self._points.outputs([(self, x, count)])[0]


# A function, the point, and the number of outputs.
_Wish = tuple[_Remote, Array, int]


def solve_request(caller: Caller, request: list[Array]) -> list[wire.Item]:
    def warn(text: str) -> None:
        caller.ask("warn", text)

    def watch(x: Array, values: Struct, state: str) -> bool:
        return bool(caller.ask("watch", x.ravel("F"), state, *_fields(values))[1][0])

    solver, folder, names, (has_nonlcon, has_watchers, option_count, *_), rows, is_text, *items = request
    values = [
        (name, wire.text(item, "surrogateescape") if text else item.reshape(-1, int(count)).T)
        for name, item, count, text in zip(wire.text(names).split(), items, rows, is_text, strict=True)
    ]
    options = given_options(dict(values[: int(option_count)]), warn)
    if options.pop("workers", None) is not None:
        warn("workers has no effect here, since your functions run in this session. It works from Python")
    if isinstance(options.get("journal"), str):
        options["journal"] = callers_path(folder, options["journal"])
    arguments = Arguments(wire.text(solver), dict(values[int(option_count) :]), warn)
    points = _Points(caller, arguments.x0.size)
    nonlcon = _Remote("nonlcon", points) if has_nonlcon else None
    task = Task(arguments, Choices(options, arguments.x0), _Remote("fun", points), nonlcon)
    answer = solve(task, Functions(), [watch] if has_watchers else [], points)
    output = answer.output
    return [
        "results",
        answer.x.ravel("F"),
        np.ravel(answer.fval, "F"),
        np.shape(answer.fval)[:1] or [1],
        answer.level,
        answer.exitflag,
        answer.gradient,
        answer.hessian,
        *answer.multipliers.values(),
        *output.values(),
    ]


def _fields(values: dict[str, Any]) -> list[wire.Item]:
    return [" ".join(values), *(np.ravel(value, "F") for value in values.values())]
