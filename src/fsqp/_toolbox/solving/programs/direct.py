"""What the solvers of programs share: their limits, the answer for a finding, and the display of a single step."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import STOPPED_MESSAGE, Answer
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs.program import Limits, Program
from fsqp._toolbox.solving.programs.refinement import Finding
from fsqp._toolbox.table import Outcome


def limits_of(choices: Choices) -> Limits:
    return Limits(choices.options.max_steps, time.monotonic() + choices.number("MaxTime"))


def in_one_step(find: Callable[[], Answer], request: Request, reporter: Reporter) -> Answer:
    """An output function may stop the run before it starts. It then sees the answer as the only iterate."""
    if reporter.begin(request.arguments.x0, {}):
        return Answer(Outcome.STOPPED, STOPPED_MESSAGE, request.arguments.x0)
    answer = find()
    if answer.outcome.is_positive and not reporter.has_iterate:
        reporter.iterate(answer.x, answer.values | {"iteration": answer.values.get("iterations", 0)})
    return answer


def answer_of(finding: Finding, arguments: Arguments, program: Program, **values: Any) -> Answer:
    outcome, message, (x, y, iterations, algorithm) = finding
    values |= {"iterations": iterations, "algorithm": algorithm, "constrviolation": arguments.violation(x)}
    if not outcome.is_positive:
        return Answer(outcome, message, x, values)
    slopes, count = program.gradient(x) + y @ program.rows, program.inequalities
    # A bound has the slope against it as its multiplier, unless the bound is far, which makes that slope an error.
    nearness = 1e-6 * np.maximum(np.abs(x), 1e-3 * np.abs(x).max())
    lower = np.where((slopes > 0) & (x - program.lower <= nearness), slopes, 0.0)
    upper = np.where((slopes < 0) & (program.upper - x <= nearness), -slopes, 0.0)
    ineqlin = np.zeros(arguments.b.size)
    ineqlin[np.isfinite(arguments.b)] = y[:count]
    values["firstorderopt"] = float(np.abs(slopes - lower + upper).max())
    return Answer(outcome, message, x, values, {"lower": lower, "upper": upper, "ineqlin": ineqlin, "eqlin": y[count:]})
