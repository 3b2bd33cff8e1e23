"""A script's functions, which fsqp_points.m calls in the script's own session."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.numbers import describe_call, wrong_kind
from fsqp._matrices import Matrix
from fsqp._octave import wire
from fsqp._octave.encoding import decode, encode
from fsqp._serve.caller import Caller
from fsqp._solver import Call, Observer, Snapshot, is_only_checking
from fsqp._toolbox.functions import Outputs, Reading, UserFunction


class _Wish(NamedTuple):
    user: "RemoteFunction"
    x: Array
    outputs: int


class Points(Observer):
    """Has a batch of calls made in one message. The latest iterate travels with the next batch."""

    def __init__(self, caller: Caller, n: int) -> None:
        self._caller, self._iterate = caller, np.full(n, np.nan)
        # The inputs that the session holds for each function, by its number.
        self._inputs: dict[int, tuple[Matrix, ...]] = {}
        # The functions made with deal, which give all their outputs or none.
        self._dealt: set[int] = set()
        self._is_checking = False

    def feasible(self, x: Array, generated: bool) -> None:
        self._iterate = x

    def iteration(self, snapshot: Snapshot) -> bool:
        self._iterate = snapshot.x
        return False

    def run(self, calls: Sequence[Call]) -> list[Array]:
        readings = cast("list[tuple[Reading, Array]]", [call[:2] for call in calls])
        found = self.outputs([_Wish(cast(RemoteFunction, one.user), x, one.count) for one, x in readings])
        return [one.read(outputs, x) for (one, x), outputs in zip(readings, found, strict=True)]

    def outputs(self, wishes: Sequence[_Wish]) -> list[Outputs]:
        if self._is_checking != is_only_checking():
            self._is_checking = not self._is_checking
            self._caller.ask("checking", float(self._is_checking))
        places, total = [], 0
        message: list[float] = [0, *self._iterate.tolist()]
        for user, x, count in wishes:
            if user.inputs and user.inputs is not self._inputs.get(user.number):
                self._caller.ask("inputs", user.number, encode(user.inputs))
                self._inputs[user.number] = user.inputs
            places.append(slice(total, total := total + (len(user.names) if user.number in self._dealt else count)))
            message += user.number, places[-1].start + 1, total, *x.tolist()
        message[0] = -total
        reply = self._caller.exchange(np.array(message))
        if not reply[0]:
            start, outputs = 1 + 2 * total, []
            lengths = reply[1:start].astype(int).tolist()
            for rows, size in zip(lengths[:total], lengths[total:], strict=True):
                outputs.append(reply[start : (start := start + size)].reshape((rows, size // (rows or 1)), order="F"))
        elif wire.verdict(reply) == "values":
            outputs = decode(wire.unpack(reply)[1])
        else:
            news, (position,), detail = wire.unpack(reply)
            wish, place = next(pair for pair in zip(wishes, places, strict=True) if position <= pair[1].stop)
            self._mend(wire.text(news), wire.text(detail), wish, place, int(position) - 1)
            return self.outputs(wishes)
        return [outputs[place] for place in places]

    def _mend(self, news: str, detail: str, wish: _Wish, place: slice, position: int) -> None:
        """Raise the error for a call that went wrong, unless asking for all the outputs may cure it."""
        user, count = wish.user, place.stop - place.start
        if news == "unfit":
            raise wrong_kind(detail, user.label, wish.x)
        if news == "failed":
            raise ValueError(f"{describe_call(user.label, wish.x)} failed: {detail}")
        if news == "unset":
            raise user.lacks_outputs(count, f", but it did not set {user.names[position - place.start]}")
        if not (news == "deal" and user.has_gradients and count < len(user.names)):
            raise user.lacks_outputs(count)
        self._dealt.add(user.number)


class RemoteFunction(UserFunction):
    def __init__(self, label: str, number: int, points: Points) -> None:
        super().__init__(label)
        self.channel = self._points = points
        self.number = number

    def outputs(self, x: Array, count: int) -> Outputs:
        return self._points.outputs([_Wish(self, x, count)])[0]
