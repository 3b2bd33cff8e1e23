"""The session that called one of the ``.m`` front ends."""

import os
from collections.abc import Sequence

from fsqp._arrays import Array
from fsqp._gateway.run import LABELS
from fsqp._octave import wire
from fsqp._octave.calls import CallFailed, Reply, request
from fsqp._octave.remote import evaluation
from fsqp._serve.links import Link
from fsqp._solver import Call, Observer, Snapshot, is_only_checking


class Caller(Observer):
    """It answers each message before the next is sent."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def ask(self, *items: wire.Item) -> list[Array]:
        return wire.unpack(self.exchange(wire.pack(items)))

    def exchange(self, message: Array) -> Array:
        self._link.send(message)
        return self._link.receive()

    def run(self, calls: Sequence[Call]) -> list[Array]:
        asked = [evaluation(call) for call in calls]
        message = self.exchange(request([is_only_checking()], asked, lambda label: LABELS.index(label) + 1))
        try:
            return Reply(message, asked).rows()
        except CallFailed as failure:
            raise ValueError(str(failure)) from None

    def feasible(self, x: Array, generated: bool) -> None:
        self.ask("iterate", x)

    def iteration(self, snapshot: Snapshot) -> bool:
        self.ask("iterate", snapshot.x)
        return False

    def callback(self, x: Array) -> bool:
        return bool(self.ask("callback", x)[1][0])


def callers_path(folder: Array, name: str) -> str:
    """``folder`` is the session's current one, which need not be the child's."""
    return os.path.join(wire.text(folder, "surrogateescape"), os.path.expanduser(name))
