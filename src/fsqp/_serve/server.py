"""The Python child behind the ``.m`` front ends. It asks the calling session for every evaluation."""

import contextlib
import io
import sys
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._gateway.arguments import Arguments
from fsqp._gateway.output import FullOutput
from fsqp._gateway.run import LABELS, Extras, run_gateway
from fsqp._octave import wire
from fsqp._octave.remote import RemoteFunction
from fsqp._run import Functions, Settings
from fsqp._serve.caller import Caller, callers_path
from fsqp._serve.links import open_link
from fsqp._solver import UndefinedStart

# fsqp_child.m expects this line. The number changes whenever the messages do.
GREETING = "fsqp protocol 4"
_NUMERIC_DETAILS = (
    "iterations",
    "ncallf",
    "ncallg",
    "objmax",
    "d0norm",
    "ktnorm",
    "snecv",
    "noise",
    "nfail",
    "optimality",
)


class _Console(io.TextIOBase):
    def __init__(self, caller: Caller) -> None:
        self._caller = caller

    def write(self, text: str) -> int:
        self._caller.ask("print", 1, text)
        return len(text)


def main() -> None:
    with open_link(sys.argv[1:], GREETING) as link, contextlib.suppress(EOFError, BrokenPipeError):
        caller = Caller(link)
        while True:
            request = wire.unpack(link.receive())
            try:
                with contextlib.redirect_stdout(_Console(caller)):
                    reply = _answer(caller, request)
            except (EOFError, BrokenPipeError):
                return
            except UndefinedStart as error:
                reply = ["error", "fsqp:undefined", str(error)]
            except (TypeError, ValueError, OSError) as error:
                reply = ["error", "fsqp:file" if isinstance(error, OSError) else "fsqp:input", str(error)]
            except Exception as error:
                reply = ["error", "fsqp:internal", repr(error)]
            link.send(wire.pack(reply))


def _answer(caller: Caller, request: list[Array]) -> list[wire.Item]:
    if wire.text(request[0]) != "toolbox":
        return _results(_solve(caller, request))
    from fsqp._serve.toolbox import solve_request

    return solve_request(caller, request[1:])


def _solve(caller: Caller, request: list[Array]) -> FullOutput:
    names, is_given, folder, journal, *numbers = request
    given = dict(zip(wire.text(names).split(), numbers, strict=True))
    caller.ask("iterate", [])
    switches = ("check_gradients", "progress", "trust_journal")
    check_gradients, progress, trusts = (bool(given.pop(name).any()) for name in switches)
    journal_path = callers_path(folder, wire.text(journal, "surrogateescape")) if journal.size else None
    budgets = {name: given.pop(name, None) for name in ("maxfev", "maxtime")}
    # Each is text, with one name a line.
    texts = {name: given.pop(name, np.empty(0)) for name in ("variable_names", "constraint_names")}
    others: dict[str, Any] = budgets | {name: wire.text(text).split("\n") for name, text in texts.items() if text.size}
    settings = Settings(
        journal=journal_path, progress=progress, noise=given.pop("noise"), trust_journal=trusts, **others
    )
    extras = Extras(caller.callback if is_given[-1] else None, check_gradients, caller)

    def function(label: str, is_gradient: bool) -> RemoteFunction | None:
        return RemoteFunction(caller, label, is_gradient) if is_given[LABELS.index(label)] else None

    return run_gateway(Arguments.read(**given), function, Functions(), settings, extras)


def _results(output: FullOutput) -> list[wire.Item]:
    numbers = [output.details[name] for name in _NUMERIC_DETAILS]
    return [
        "results",
        *output[:5],
        " ".join(_NUMERIC_DETAILS),
        numbers,
        *(output.details[name] for name in ("message", "grade", "relaxation")),
    ]
