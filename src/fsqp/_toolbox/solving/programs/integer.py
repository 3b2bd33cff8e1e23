"""intlinprog."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from fsqp._arrays import Mask
from fsqp._matrices import as_dense, stacked
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.choices import Choices
from fsqp._toolbox.reading.request import Request
from fsqp._toolbox.results.answer import Answer, limit_message
from fsqp._toolbox.results.reporter import Reporter
from fsqp._toolbox.solving.programs.direct import in_one_step, limits_of
from fsqp._toolbox.solving.programs.highs import LARGEST_COUNT
from fsqp._toolbox.solving.programs.integer_search import Rules, search
from fsqp._toolbox.solving.programs.interruption import interruptibly, is_small
from fsqp._toolbox.solving.programs.program import Program
from fsqp._toolbox.table import Outcome

# Even a small search can take hours. One that is not done after so many seconds starts again where Ctrl-C can stop it.
_BRIEF = 0.3


def solve(request: Request, choices: Choices, reporter: Reporter) -> Answer:
    arguments = request.arguments
    is_whole, program = _whole_variables(arguments), Program.of(arguments, None, arguments.coefficients("f"))
    # A bound such as 0.3 / 0.1 is meant to be whole, so the check of x allows it too.
    arguments.lower = np.where(is_whole, np.ceil(program.lower - 1e-9), program.lower)
    arguments.upper = np.where(is_whole, np.floor(program.upper + 1e-9), program.upper)
    program = replace(program, lower=arguments.lower, upper=arguments.upper)
    if (cutoff := choices.number("ObjectiveCutOff", least=-np.inf)) == -np.inf:
        raise ValueError("the option ObjectiveCutOff must be above -Inf")
    if cutoff < np.inf:
        rows, right = stacked([program.f[None], program.rows]), np.append(cutoff, program.right)
        program = replace(program, rows=rows, right=right, inequalities=program.inequalities + 1)
    rules = Rules(
        limits_of(choices),
        max(choices.options.equality_tolerance, 1e-10),
        choices.number("RelativeGapTolerance"),
        choices.number("AbsoluteGapTolerance") if "AbsoluteGapTolerance" in choices.given else None,
        int(min(choices.number("MaxNodes"), LARGEST_COUNT)),
        int(min(choices.number("MaxFeasiblePoints", least=1), LARGEST_COUNT)),
    )

    def find() -> Answer:
        if (program.lower > program.upper).any():
            return Answer(Outcome.INFEASIBLE, "The bounds of an integer variable hold no whole number.")
        answer = _interruptible_search(partial(search, program, is_whole, arguments.x0), rules, is_small(program))
        if answer.x.size:
            answer.values["constrviolation"] = arguments.violation(answer.x)
        elif answer.outcome is Outcome.INFEASIBLE and cutoff < np.inf:
            answer.message = f"No x meets all the constraints with an objective of at most ObjectiveCutOff, {cutoff:g}."
        return answer

    return in_one_step(find, request, reporter)


def _interruptible_search(job: "partial[Answer]", rules: Rules, may_be_brief: bool) -> Answer:
    soon = time.monotonic() + _BRIEF
    if rules.limits.deadline <= soon:
        return job(rules)
    if may_be_brief:
        answer = job(rules._replace(limits=rules.limits._replace(deadline=soon)))
        if time.monotonic() < soon and not answer.message.endswith(limit_message("MaxTime")):
            return answer
    return interruptibly(partial(job, rules))


def _whole_variables(arguments: Arguments) -> Mask:
    numbers, n = as_dense(arguments.array("intcon")).ravel(), arguments.n
    if arguments.is_logical("intcon") and numbers.size == n:
        return numbers > 0
    if wrong := [number for number in numbers.tolist() if not 1 <= number <= n or number % 1]:
        raise ValueError(f"intcon must hold numbers of variables, from 1 to {n}, but it holds {wrong[0]:g}")
    return np.isin(np.arange(1, n + 1), numbers)
