"""One run of any of the three calls, for Python and for the ``.m`` doors."""

import sys
from collections.abc import Sequence

import numpy as np

from fsqp._run import Door, Functions
from fsqp._solver import Observer
from fsqp._toolbox.answer import Answer, answer_of, answer_without_a_run
from fsqp._toolbox.attempts import Attempts
from fsqp._toolbox.monitor import Monitor, Watcher
from fsqp._toolbox.task import Task
from fsqp._toolbox.verdict import verdict


def solve(task: Task, functions: Functions, watchers: Sequence[Watcher], observer: Observer | None = None) -> Answer:
    arguments, choices = task.arguments, task.choices
    lower, upper = arguments.region.lower, arguments.region.upper
    if (crossed := np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))).size:
        i = crossed[0]
        answer = answer_without_a_run(task, f"No x lies between lb({i + 1}) = {lower[i]} and ub({i + 1}) = {upper[i]}.")
    else:
        monitor = Monitor(task, watchers)
        attempts = Attempts(task, monitor, Door(arguments.solver, functions, (observer, monitor)))
        result = attempts.best()
        answer = answer_of(task, result, attempts.history, monitor, *verdict(task, result, monitor.stop, attempts))
        monitor.finish(result.x, answer.fval, answer.output, answer.gradient)
    if choices.display not in ("off", "none") and (choices.display != "notify" or answer.exitflag <= 0):
        sys.stdout.write(f"{arguments.solver}: {answer.output.message}\n")
    return answer
