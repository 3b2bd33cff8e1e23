"""The solver's edge: NumPy's settings on the way in, and exceptions on the way out."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from functools import partial
from typing import cast

import numpy as np

from fsqp._arrays import Array
from fsqp._numerics.interface.calls import Job, Runner
from fsqp._numerics.interface.observer import Observer
from fsqp._numerics.interface.problem import Options, Problem
from fsqp._numerics.interface.result import Result
from fsqp._numerics.interface.snapshot import Counts
from fsqp._numerics.interface.status import BadInput, Exit
from fsqp._solver.phases.run import Run

# A note on an exception shows only the ends of a longer x.
LONGEST_SHOWN = 200


def solve(problem: Problem, options: Options, runner: Runner, observer: Observer) -> Result:
    """Any exception leaves as itself, with the last feasible iterate, or None, as ``fsqp_x``."""
    run = Run(problem, options, _InCallersContext(runner), observer)
    try:
        with np.errstate(all="ignore"):
            return run.finish()
    except BadInput as complaint:
        return Result(Exit.BAD_INPUT, str(complaint), problem.x0, None, problem.x0[:0], problem.x0[:0], [], Counts())
    except BaseException as error:
        original = _as_raised(error)
        _attach_iterate(original, run.last_feasible)
        if original is error:
            raise
    raise original


def _as_raised(error: BaseException) -> BaseException:
    """Python turns a user's StopIteration into a RuntimeError on its way through a generator of ours."""
    cause = error.__cause__
    if type(error) is RuntimeError and isinstance(cause, StopIteration) and cause.__traceback__:
        return cause if cause.__traceback__.tb_frame.f_globals.get("__name__", "").startswith("fsqp.") else error
    return error


def _attach_iterate(error: BaseException, x: Array | None) -> None:
    vars(error)["fsqp_x"] = None if x is None else x.copy()
    if x is not None:
        shown = x.tolist() if x.size <= LONGEST_SHOWN else np.array2string(x, separator=", ", threshold=LONGEST_SHOWN)
        error.add_note(f"fsqp: the last feasible iterate, also in this exception's fsqp_x, is {shown}")


class _InCallersContext:
    """The solver turns NumPy's warnings off for itself; the user's functions keep the user's settings."""

    def __init__(self, runner: Runner) -> None:
        self.parallel = runner.parallel
        self._runner, self._context = runner, copy_context()
        self.call: Callable[..., Array] = partial(cast("Callable[..., Array]", self._context.run), runner.call)

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        return iter(self._context.run(lambda: list(self._runner.run(jobs))))
